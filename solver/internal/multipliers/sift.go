package multipliers

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/interior"
	"github.com/local-curvature/lcdc/solver/internal/run"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

const (
	// firstRounds of the method of multipliers find the first working set.
	firstRounds = 3
	// A working set grows by these shares beyond what must join it, and by at least fewest entries.
	firstSpare, laterSpare, fewest = 0.3, 0.05, 100
	// roughTolerance serves until the working set seems complete.
	roughTolerance = 1e-4
	// A complete set that gives no proof is solved once more, with a tolerance this many times tighter.
	tightening = 100
	// The interior method gets mostIterations on each of mostSets.
	mostIterations, mostSets = 100, 20
)

// workingSet marks the variables that may move, or the kinks that count. It only grows.
type workingSet []bool

// admit adds the entries that press to join, by a positive urge, but no more than double the set. It also
// adds the nearest others, for a share of the set. It counts those that pressed.
func (w workingSet) admit(urge func(i int) float64, spare float64) (pressing int) {
	var candidates []int
	var urges []float64
	for i, member := range w {
		if !member {
			candidates, urges = append(candidates, i), append(urges, urge(i))
			if urges[len(urges)-1] > 0 {
				pressing++
			}
		}
	}
	size := float64(len(w) - len(candidates))
	count := max(int(min(float64(pressing), size)+spare*size), fewest)
	for _, i := range system.MostUrgent(candidates, urges, count) {
		w[i] = true
	}
	return pressing
}

// sifter solves on a working set. The other variables are held on their kinks or bounds, and the other kinks,
// whose slope seems to be 0, are left out. The multipliers then show which of them must join.
type sifter struct {
	*Method
	// family is the place of the kinks among the rows.
	family           int
	variables, kinks workingSet
}

// canSift reports whether a working set can be smaller than the whole.
func (m *Method) canSift() bool {
	kinks := &m.program.Rows[len(m.run.Constraints)]
	if kinks.Role != model.Kink || !kinks.Affine || m.run.Penalty == nil && !kinks.Lo.IsZero() && !kinks.Hi.IsZero() {
		return false
	}
	reduced, _ := m.run.Screened(model.Screen{Term: kinks.Of, Kept: []int{0, 1}, Weight: 1})
	return reduced != nil
}

// Sift returns "" if it finds no proof.
func (m *Method) Sift() run.Status {
	r := m.run
	m.start()
	for round := range firstRounds {
		m.round(round == 0)
		if status := m.assess(); status != "" {
			return status
		}
	}
	s := newSifter(m)
	s.grow(firstSpare)
	final := r.Tolerance / 4
	tolerance := max(roughTolerance, final)
	for set := 0; set < mostSets && tolerance >= final/tightening && s.solve(tolerance); set++ {
		pressing := s.grow(laterSpare)
		if status := s.assess(); status != "" {
			return status
		}
		switch {
		case tolerance > final && pressing < fewest/2:
			tolerance = final
		case pressing == 0: // the multipliers were too rough for a proof
			tolerance /= tightening
		}
	}
	r.Iterations++
	return ""
}

// newSifter starts with the variables that are off their kinks and bounds, and the kinks that have a slope.
func newSifter(m *Method) *sifter {
	r, family := m.run, len(m.run.Constraints)
	s := &sifter{Method: m, family: family, variables: make(workingSet, r.Dim), kinks: make(workingSet, len(m.u[family]))}
	for j, x := range m.at.X {
		s.variables[j] = r.Penalty == nil || !r.Penalty.Hinges[j].AtBreak(x)
	}
	for i, u := range m.u[family] {
		s.kinks[i] = u != 0
	}
	return s
}

// grow counts the variables and kinks that were wrongly left out.
func (s *sifter) grow(spare float64) (pressing int) {
	r, at, kinks := s.run, s.at, &s.program.Rows[s.family]
	r.EvaluateBy(s.evaluator, at, model.Need{Gradient: true, Multipliers: s.u})
	pressing = s.variables.admit(func(j int) float64 {
		residual, slack := r.Penalty.Hinges[j].Residual(at.X[j], at.Gradient[j])
		return (math.Abs(residual) - slack) / math.Sqrt(s.scale[j])
	}, spare)
	return pressing + s.kinks.admit(func(i int) float64 {
		t := at.Rows[s.family].T[i]
		if max(kinks.Lo.At(i)*t, kinks.Hi.At(i)*t) > 0 {
			return math.Abs(t)
		}
		return -math.Abs(t)
	}, spare)
}

// solve takes the point and the multipliers from the interior method, and reports whether that succeeded.
func (s *sifter) solve(tolerance float64) bool {
	r, kinks := s.run, &s.program.Rows[s.family]
	var kept []int
	for i, member := range s.kinks {
		if member {
			kept = append(kept, i)
		}
	}
	reduced, _ := r.Screened(model.Screen{Term: kinks.Of, Kept: kept, Weight: 1})
	reduced.Penalty = s.loweredPenalty()
	for j, x := range s.at.X {
		if !s.variables[j] {
			reduced.Penalty.Hinges[j] = model.Hinge{Lower: x, Upper: x}
		}
	}
	reduced.Duals = nil
	aside := r.Aside(reduced, run.Limits{Tolerance: tolerance, MaxIterations: mostIterations})
	aside.Origin = aside.Measure(slices.Clone(s.at.X), nil)
	aside.Keep(aside.Origin)
	status := interior.Solve(aside, interior.Options{Program: aside.Program(), Start: aside.Origin.X})
	if !status.Solved() || len(aside.Multipliers) != len(s.u) {
		return false
	}
	copy(s.at.X, aside.Best.X)
	for k, u := range aside.Multipliers {
		rows := &s.program.Rows[k]
		for at, multiplier := range u {
			i := at
			if k == s.family {
				i = kept[at]
			}
			s.u[k][i] = min(max(multiplier, rows.Lo.At(i)), rows.Hi.At(i))
		}
	}
	return true
}
