package model

import "github.com/local-curvature/lcdc/ast"

// Standing says how a point stands to a constraint as the user wrote it, which may be a bound.
type Standing struct {
	// Name may be empty.
	Name, Text string
	Shape      ast.Shape
	// Down and Across name the rows and the columns, if the data does.
	Down, Across []string
	// Binding and Broken count the entries of all processes that are at a limit, and beyond one.
	Binding, Broken int
	// Semidefinite marks a matrix inequality. Each entry then has the standing of the whole, by the least eigenvalue.
	Semidefinite bool
	// Entries is nil if they are split between processes.
	Entries []Slack
}

// Forgive counts the broken entries as binding, for a point that is feasible within a tolerance.
func (s *Standing) Forgive() {
	s.Binding, s.Broken = s.Binding+s.Broken, 0
	for i, entry := range s.Entries {
		s.Entries[i].Binds = entry.Binds || entry.Broken()
	}
}

// Slack is the distance of an entry from its nearer limit. It is negative beyond that, and
// NaN outside the domain.
type Slack struct {
	Distance float64
	// Binds says that Distance is as good as 0.
	Binds bool
}

// Broken reports whether the entry lies beyond a limit.
func (s Slack) Broken() bool { return !s.Binds && !(s.Distance > 0) }
