package text

import "unicode"

// NameLength returns the bytes of the name of the language that a text starts with, or 0.
func NameLength(text string) int {
	for i, r := range text {
		starts := unicode.IsLetter(r) && r != 'ᵀ' || r == '_'
		continues := unicode.IsDigit(r) || unicode.IsMark(r) || r >= '₀' && r <= '₉'
		if !starts && (i == 0 || !continues) {
			return i
		}
	}
	return len(text)
}
