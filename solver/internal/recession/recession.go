// Package recession looks for rays that show a problem to have no minimiser.
package recession

import (
	"math"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/internal/exact"
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/run"
	"github.com/local-curvature/lcdc/solver/internal/system"
	"github.com/local-curvature/lcdc/solver/internal/verify"
)

// Within nearShare of the sizes of its terms, a direction is corrected to leave an argument unchanged.
const nearShare = 1e-4

type search struct {
	*run.Run
	rays model.Rays
	x    []float64
}

// looseShare is nearShare for the way from the start, of which a part is the fit of all the rest.
const looseShare = 0.25

// Search returns Unbounded or Unattained if a ray from x shows it, and otherwise "". It tries the
// step, the way from the start, and the main part of either, in the units that scale gives if it
// is not nil. A ray shows nothing unless the constraints can be met.
func Search(r *run.Run, x, step, scale []float64) run.Status {
	s, travelled := newSearch(r, x)
	if travelled == nil {
		return ""
	}
	var tried [][]float64
	for _, direction := range [][]float64{travelled, step, mainPart(step, scale, 1e-4), mainPart(step, scale, 0.3), mainPart(travelled, scale, 1)} {
		direction = s.withinBounds(direction)
		if direction == nil || slices.ContainsFunc(tried, func(old []float64) bool { return slices.Equal(old, direction) }) {
			continue
		}
		if status := s.look(direction); status != "" {
			return status
		}
		tried = append(tried, direction)
	}
	return ""
}

// SearchHard is Search for a solve that is about to end without a proof, where the steps may be
// noise. It spends a factorisation on finding a ray in the way from the start.
func SearchHard(r *run.Run, x, step []float64) run.Status {
	if status := Search(r, x, step, nil); status != "" {
		return status
	}
	s, travelled := newSearch(r, x)
	if ray := s.withinBounds(travelled); ray != nil {
		if ray = s.withinBounds(s.corrected(ray, looseShare)); ray != nil {
			return s.look(ray)
		}
	}
	return ""
}

// newSearch also returns the way from the start, or nil if there can be no ray.
func newSearch(r *run.Run, x []float64) (s search, travelled []float64) {
	if r.Program == nil || r.Attained || coercive(r.Model) {
		return search{Run: r}, nil
	}
	travelled = slices.Clone(x)
	kernel.Axpy(-1, r.Origin.X, travelled)
	return search{r, r.Verifier.Rays(), x}, travelled
}

// coercive reports whether the penalty alone bounds every variable.
func coercive(m *model.Model) bool {
	return m.Penalty != nil && m.Floor > math.Inf(-1) && !slices.ContainsFunc(m.Penalty.Hinges, func(h model.Hinge) bool {
		return h.Left == 0 && math.IsInf(h.Lower, 0) || h.Right == 0 && math.IsInf(h.Upper, 0)
	})
}

func mainPart(step, scale []float64, share float64) []float64 {
	part, sizes := slices.Clone(step), slices.Clone(step)
	for j := 0; scale != nil && j < len(step); j++ {
		sizes[j] *= math.Sqrt(scale[j])
	}
	least := share * linear.Of(sizes).Magnitude(nil)
	for j, size := range sizes {
		if math.Abs(size) < least {
			part[j] = 0
		}
	}
	return part
}

// withinBounds drops the entries that would meet a bound and scales the rest, or returns nil.
func (s search) withinBounds(direction []float64) []float64 {
	ray := slices.Clone(direction)
	for j := 0; s.Penalty != nil && j < len(ray); j++ {
		if h := s.Penalty.Hinges[j]; ray[j] > 0 && !math.IsInf(h.Upper, 0) || ray[j] < 0 && !math.IsInf(h.Lower, 0) {
			ray[j] = 0
		}
	}
	size := linear.Of(ray).Magnitude(nil)
	if len(ray) == 0 || !(size > 0) || !kernel.AllFinite(ray) {
		return nil
	}
	_, exponent := math.Frexp(size)
	for j := range ray {
		ray[j] = math.Ldexp(ray[j], -exponent)
	}
	return ray
}

func (s search) look(ray []float64) run.Status {
	v := s.Verifier
	level := v.Far(s.x, ray, 0, 0)
	if !verify.NeverRises(level, v.Far(s.x, ray, verify.Farthest, 0)) {
		return ""
	}
	if ray = s.withinBounds(s.corrected(ray, nearShare)); ray == nil {
		return ""
	}
	if v.Falls(s.x, ray) {
		return s.unbounded(ray)
	}
	if last := v.Far(s.x, ray, verify.Farthest, verify.Still); verify.NeverRises(level, last) && last.Strict {
		s.Note("no point attains the best value: the objective keeps improving as the coefficients grow, as it does when classes " +
			"can be separated; " + s.remedy(ray))
		return run.Unattained
	}
	return ""
}

// unbounded keeps a direction along which F falls, in whole numbers if those serve. One that the verifier
// does not accept stays as a suspicion.
func (s search) unbounded(ray []float64) run.Status {
	s.Ray = ray
	if whole := exact.Integers(ray); whole != nil && s.Verifier.IsRay(s.x, whole) {
		s.Ray = whole
	} else if !s.Verifier.IsRay(s.x, ray) {
		return ""
	}
	s.Note("the objective improves without end; check the signs, or add a bound, or " + s.remedy(ray))
	return run.Unbounded
}

// corrected projects a ray so that the arguments which it nearly leaves unchanged are unchanged.
func (s search) corrected(ray []float64, share float64) []float64 {
	const rounds, largestDense, mostWork = 4, 1000, 1e10
	var members []int
	for j, entry := range ray {
		if entry != 0 {
			members = append(members, j)
		}
	}
	still, on := s.rays.Still(ray, share), form.NewSubset(s.Dim, members).Watched(s.Run)
	unit := func(int) float64 { return 1 }
	var metric system.Metric
	if sparse := new(system.Sparse); len(members) <= largestDense {
		metric = new(system.Dense).Form(still, on, unit)
	} else if metric = sparse; !sparse.Form(still, on, unit, mostWork) {
		return ray
	}
	ray, change := slices.Clone(ray), make([]float64, s.Dim)
	for range rounds {
		still.Mul(change, ray)
		on.Spread(change, metric.Solve(form.All(len(members)).Members, on.Gather(change)))
		kernel.Axpy(-1, change, ray)
	}
	return ray
}

// remedy offers a penalty on all variables if they are few, and else on those of the ray.
func (s search) remedy(ray []float64) string {
	const few = 4
	var terms []string
	for _, v := range s.Variables {
		if len(s.Variables) <= few || kernel.AbsSum(ray[v.Offset:][:v.Length]) > 0 {
			terms = append(terms, "1e-3*sum_squares("+v.Name+")")
		}
	}
	if s.Sign < 0 {
		return "subtract a penalty, such as " + strings.Join(terms, " and ")
	}
	return "add a penalty, such as " + strings.Join(terms, " + ")
}
