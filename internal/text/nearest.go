package text

import (
	"slices"
	"strings"
)

// longestWord bounds the quadratic cost of comparing two spellings.
const longestWord = 128

// Nearest returns the candidate that word most likely misspells, if one is close enough.
// Case does not count, and the first of equally close candidates wins.
func Nearest(word string, candidates []string) (string, bool) {
	typed := []rune(strings.ToLower(word))
	if len(typed) > longestWord {
		return "", false
	}
	best, bound, found := "", max(1, (len(typed)+1)/3), false
	for _, candidate := range candidates {
		known := []rune(strings.ToLower(candidate))
		if len(known) > len(typed)+bound || len(typed) > len(known)+bound {
			continue
		}
		// Replacing every letter is another word, not a slip.
		if d := editDistance(typed, known); d <= bound && d < max(len(typed), len(known)) {
			best, bound, found = candidate, d-1, true
		}
	}
	return best, found
}

// Mistyped is Nearest for a word that may well be meant as it is, such as the name of a function.
// It allows one slip in every five letters, and in a shorter word one that replaces no letter.
func Mistyped(word string, candidates []string) (string, bool) {
	const lettersPerSlip = 5
	meant, ok := Nearest(word, candidates)
	typed, known := []rune(strings.ToLower(word)), []rune(strings.ToLower(meant))
	if !ok || editDistance(typed, known) > max(1, max(len(typed), len(known))/lettersPerSlip) {
		return "", false
	}
	slices.Sort(typed)
	slices.Sort(known)
	if len(typed) < lettersPerSlip && len(typed) == len(known) && !slices.Equal(typed, known) {
		return "", false
	}
	return meant, true
}

// editDistance counts insertions, deletions, replacements and swaps of neighbours.
func editDistance(a, b []rune) int {
	older, previous, current := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range previous {
		previous[j] = j
	}
	for i := 1; i <= len(a); i++ {
		current[0] = i
		for j := 1; j <= len(b); j++ {
			replace := previous[j-1]
			if a[i-1] != b[j-1] {
				replace++
			}
			current[j] = min(replace, previous[j]+1, current[j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				current[j] = min(current[j], older[j-2]+1)
			}
		}
		older, previous, current = previous, current, older
	}
	return previous[len(b)]
}
