package dsl

import "github.com/local-curvature/lcdc/internal/linear"

// lengths infers the lengths of variables declared as x[]. An open length is a negative N,
// which numbers the variable.
type lengths struct {
	numbers map[string]int
	// same says what an open length was found to equal.
	same   map[int]linear.Extent
	learnt int
}

func newLengths() *lengths { return &lengths{numbers: map[string]int{}, same: map[int]linear.Extent{}} }

func isOpen(e linear.Extent) bool { return e.N < 0 }

func (l *lengths) of(variable string) linear.Extent {
	if l.numbers[variable] == 0 {
		l.numbers[variable] = -1 - len(l.numbers)
	}
	return l.resolve(linear.Extent{N: l.numbers[variable]})
}

func (l *lengths) resolve(e linear.Extent) linear.Extent {
	next, ok := l.same[e.N]
	if !ok {
		return e
	}
	l.same[e.N] = l.resolve(next)
	return l.same[e.N]
}

// unify reports whether two lengths can be equal, and from then on they are.
func (l *lengths) unify(a, b linear.Extent) bool {
	if a, b = l.resolve(a), l.resolve(b); isOpen(b) {
		a, b = b, a
	}
	if isOpen(a) && a != b {
		l.same[a.N] = linear.Extent{N: b.Total()}
		l.learnt++
		return true
	}
	return a.Total() == b.Total()
}
