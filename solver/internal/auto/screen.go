package auto

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/interior"
	"github.com/local-curvature/lcdc/solver/internal/run"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// screen solves a problem with far more kinks than variables on the few rows that are near their
// kink. Each other row is replaced by the side of its kink on which it seems to lie. That is a lower
// bound, so a proof carries over, and it is exact if no row has changed sides.
type screen struct {
	*run.Run
	// family is the place of the kinks in the program.
	family    int
	rows      model.Rows
	evaluator model.Evaluator
	point     *model.Point
	// lengths holds that of each row, with the columns scaled alike.
	lengths []float64
}

// newScreen returns nil unless one family of kinks is large enough to gain from it.
func newScreen(r *run.Run) *screen {
	const leastRows, leastRowsPerVariable = 10000, 4
	p := r.Program()
	at := slices.IndexFunc(p.Rows, func(rows model.Rows) bool { return rows.Role == model.Kink && rows.Affine && rows.N >= leastRows })
	if at < 0 || r.Split != nil || p.Dim != r.Dim || p.Limited || len(r.Constraints) > 0 || p.Rows[at].N < leastRowsPerVariable*r.Dim {
		return nil
	}
	if reduced, _ := r.Screened(model.Screen{Term: p.Rows[at].Of, Kept: []int{0, 1}, Weight: 1}); reduced == nil {
		return nil
	}
	return &screen{Run: r, family: at, rows: p.Rows[at], evaluator: r.Count(p.Open()), point: model.NewPoint(r.Dim)}
}

// sampleSize balances the sample against the band that its errors call for, as Portnoy and
// Koenker (1997) do.
func (s *screen) sampleSize() int {
	return int(math.Pow(float64(s.rows.N), 2.0/3) * math.Sqrt(float64(s.Dim)))
}

// gainsFromSample reports whether a sample and its band are much smaller than the whole.
func (s *screen) gainsFromSample() bool { return 4*s.sampleSize() < s.rows.N }

// fromSample solves roughly on a sample, and goes on from there.
func (s *screen) fromSample() run.Status {
	const rough = 1e-3
	random, size := rand.New(rand.NewPCG(1, 1)), s.sampleSize()
	var kept []int
	for i := range s.rows.N {
		if random.IntN(s.rows.N) < size {
			kept = append(kept, i)
		}
	}
	s.Report(s.Best, func() float64 { return 0 })
	sample, _ := s.solveOn(model.Screen{Kept: kept, Weight: float64(s.rows.N) / float64(len(kept))}, s.Best.X, rough)
	if sample == nil {
		return ""
	}
	return s.solve(sample.Best.X, 3*size/2)
}

func (s *screen) solveOn(rows model.Screen, x []float64, tolerance float64) (aside *run.Run, rounding float64) {
	const mostIterations = 100
	rows.Term = s.rows.Of
	reduced, rounding := s.Screened(rows)
	aside = s.Aside(reduced, run.Limits{Tolerance: tolerance, MaxIterations: mostIterations})
	Start(aside, x, model.Need{})
	if !interior.Solve(aside, interior.Options{Program: aside.Program(), Start: aside.Origin.X}).Solved() {
		return nil, 0
	}
	return aside, rounding
}

// solve starts with the given number of rows nearest to their kinks at x, and adds those that
// change sides. If there are many, it doubles the band. It returns "" if that does not lead to a proof.
func (s *screen) solve(x []float64, band int) run.Status {
	const mostRounds, fewShare = 6, 0.1
	slopes, kept := s.nearest(x, band)
	for round := 0; round < mostRounds && 2*len(kept) < s.rows.N && s.Iterations < s.MaxIterations; round++ {
		s.Iterations++
		wrong := s.rows.N
		if aside, rounding := s.solveOn(model.Screen{Kept: kept, Weight: 1, Slopes: slopes}, x, s.Tolerance/2); aside != nil {
			s.Lower, s.Attained = max(s.Lower, aside.Lower-rounding), s.Attained || aside.Attained
			s.BoundMultipliers = aside.BoundMultipliers
			wrong = s.admit(aside.Best.X, slopes, &kept)
		}
		switch s.Report(s.Best, func() float64 { return 0 }); {
		case s.Proven():
			return run.Optimal
		case wrong == 0:
			return ""
		case float64(wrong) > fewShare*float64(band):
			band *= 2
			slopes, kept = s.nearest(x, band)
		}
	}
	return ""
}

// arguments returns the rows at x.
func (s *screen) arguments(x []float64) model.RowValues {
	copy(s.point.X, x)
	s.EvaluateBy(s.evaluator, s.point, model.Need{})
	return s.point.Rows[s.family]
}

// nearest returns about the given number of rows, and the slopes of the others.
func (s *screen) nearest(x []float64, count int) (slopes []float64, kept []int) {
	const probes = 4096
	values := s.arguments(x)
	if s.lengths == nil {
		columns := form.Form{Dim: s.Dim, Terms: []form.Term{&form.Gram{Map: values.Jacobian, Weights: linear.One}}}.Diagonal()
		for j, squares := range columns {
			columns[j] = 1 / (squares + system.Tiny)
		}
		s.lengths = values.Jacobian.RowSquares(columns)
	}
	distance := func(i int) float64 { return values.T[i] * values.T[i] / (s.lengths[i] + system.Tiny) }
	random, probed := rand.New(rand.NewPCG(2, 2)), make([]float64, probes)
	for k := range probed {
		probed[k] = distance(random.IntN(s.rows.N))
	}
	slices.Sort(probed)
	limit, slopes := probed[min(probes*count/s.rows.N, probes-1)], make([]float64, s.rows.N)
	for i, t := range values.T {
		switch {
		case distance(i) <= limit:
			kept = append(kept, i)
		case t > 0:
			slopes[i] = s.rows.Hi.At(i)
		default:
			slopes[i] = s.rows.Lo.At(i)
		}
	}
	return slopes, kept
}

func (s *screen) consider(x []float64) {
	at := run.PointAt(x)
	if s.Penalty.Clip(at.X); s.Evaluate(at, model.Need{}) {
		s.Consider(s.RecordOf(at), true)
	}
}

// admit considers x, moves the rows that are on the wrong side there to the kept ones, and counts them.
func (s *screen) admit(x, slopes []float64, kept *[]int) (wrong int) {
	if s.consider(x); s.Proven() {
		return 0
	}
	old := *kept
	*kept = nil
	for i, t := range s.arguments(x).T {
		if len(old) > 0 && old[0] == i {
			old = old[1:]
		} else if slopes[i]*t < max(s.rows.Lo.At(i)*t, s.rows.Hi.At(i)*t) {
			slopes[i], wrong = 0, wrong+1
		} else {
			continue
		}
		*kept = append(*kept, i)
	}
	return wrong
}
