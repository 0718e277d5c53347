package curvature

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// symbols is a matrix written as a sum.
type symbols []symbol

// symbol is number·(above/below)·outerᵀ·diag(inner)·outer, or the same factor times whole.
type symbol struct {
	number       float64
	above, below []string
	outer        string
	inner        []string
	// on names the variables that an identity acts on, where there are others.
	on    string
	whole string
}

const mostSymbols = 12

var greek = map[string]string{
	"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "epsilon": "ε", "eta": "η", "theta": "θ", "kappa": "κ",
	"lambda": "λ", "mu": "μ", "nu": "ν", "rho": "ρ", "sigma": "σ", "tau": "τ", "omega": "ω",
}

// each returns a changed copy.
func (s symbols) each(change func(*symbol)) symbols {
	changed := slices.Clone(s)
	for i := range changed {
		term := &changed[i]
		term.above, term.below, term.inner = slices.Clip(term.above), slices.Clip(term.below), slices.Clip(term.inner)
		change(term)
	}
	return changed
}

// plus adds like terms together, and keeps one more than it will show.
func (s symbols) plus(other symbols) symbols {
	s = slices.Clone(s)
	for _, term := range other {
		at := slices.IndexFunc(s, func(known symbol) bool {
			return slices.Equal(known.above, term.above) && slices.Equal(known.below, term.below) && known.matrix() == term.matrix()
		})
		if at >= 0 {
			s[at].number += term.number
		} else if len(s) <= mostSymbols {
			s = append(s, term)
		}
	}
	return s
}

func (s symbols) String() string {
	var terms []string
	for _, term := range s[:min(len(s), mostSymbols)] {
		terms = append(terms, term.factor()+term.matrix())
	}
	if len(s) > mostSymbols {
		terms = append(terms, "…")
	}
	if terms == nil {
		return "0"
	}
	return strings.Join(terms, " + ")
}

func (s symbol) factor() string {
	text := strings.Join(s.above, "·")
	switch number := fmt.Sprintf("%.6g", math.Abs(s.number)); {
	case text == "" && (number != "1" || s.below != nil):
		text = number
	case number != "1" && len([]rune(s.above[0])) == 1:
		text = number + text
	case number != "1":
		text = number + "·" + text
	}
	switch {
	case len(s.below) == 1:
		return "(" + text + "/" + s.below[0] + ")·"
	case len(s.below) > 1:
		return "(" + text + "/(" + strings.Join(s.below, "·") + "))·"
	case text == "":
		return ""
	}
	return text + "·"
}

func (s symbol) matrix() string {
	inner := strings.Join(s.inner, "·")
	switch {
	case s.whole != "" && inner != "":
		return inner + "·" + s.whole
	case s.whole != "":
		return s.whole
	case inner == "" && s.outer != "":
		return s.outer + "ᵀ" + s.outer
	case inner == "" && s.on != "":
		return "I[" + s.on + "]"
	case inner == "":
		return "I"
	case strings.Count(inner, "|") == 2 && strings.HasPrefix(inner, "|") && strings.HasSuffix(inner, "|"):
		inner = "diag" + inner
	default:
		inner = "diag(" + inner + ")"
	}
	if s.outer == "" {
		return inner
	}
	return s.outer + "ᵀ·" + inner + "·" + s.outer
}
