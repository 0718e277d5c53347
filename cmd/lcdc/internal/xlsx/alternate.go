package xlsx

import (
	"encoding/xml"
	"errors"
)

// An alternateFilter puts one branch in the place of each AlternateContent element (ECMA-376
// part 3): its Fallback, since we know no extension, or without one its first Choice.
type alternateFilter struct {
	source *xml.Decoder
	// branch is the rest of the tokens that stand for the last such element.
	branch []xml.Token
}

// maxBranchTokens bounds the memory for a branch. Those in use hold a style, a row or a drawing.
const maxBranchTokens = 1 << 20

func (f *alternateFilter) Token() (xml.Token, error) {
	for len(f.branch) == 0 {
		token, err := f.source.RawToken()
		if !startsAlternate(token) {
			return token, err
		}
		if f.branch, err = f.chooseBranch(0); err != nil {
			return nil, err
		}
	}
	token := f.branch[0]
	f.branch = f.branch[1:]
	return token, nil
}

func startsAlternate(token xml.Token) bool {
	start, ok := token.(xml.StartElement)
	return ok && start.Name.Local == "AlternateContent"
}

// chooseBranch reads to the end of an AlternateContent element, inside as many others as nesting says.
func (f *alternateFilter) chooseBranch(nesting int) (chosen []xml.Token, err error) {
	for first := true; ; {
		token, err := f.source.RawToken()
		switch token := token.(type) {
		case xml.StartElement:
			var branch []xml.Token
			branch, err = f.readBranch(nesting)
			if first || token.Name.Local == "Fallback" {
				chosen, first = branch, false
			}
		case xml.EndElement:
			return chosen, nil
		}
		if err != nil {
			return nil, err
		}
	}
}

// readBranch returns the content of the element that has just started.
func (f *alternateFilter) readBranch(nesting int) (branch []xml.Token, err error) {
	const deepestNesting = 8
	for depth := 0; len(branch) <= maxBranchTokens && nesting <= deepestNesting; {
		token, err := f.source.RawToken()
		if err != nil {
			return nil, err
		}
		if startsAlternate(token) {
			inner, err := f.chooseBranch(nesting + 1)
			if err != nil {
				return nil, err
			}
			branch = append(branch, inner...)
			continue
		}
		switch token.(type) {
		case xml.StartElement:
			depth++
		case xml.EndElement:
			depth--
		}
		if depth < 0 {
			return branch, nil
		}
		branch = append(branch, xml.CopyToken(token))
	}
	return nil, errors.New("its alternate content is too large")
}
