package again

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/activeset"
	"github.com/local-curvature/lcdc/solver/internal/conic"
	"github.com/local-curvature/lcdc/solver/internal/degeneracy"
	"github.com/local-curvature/lcdc/solver/internal/equilibrate"
	"github.com/local-curvature/lcdc/solver/internal/slots"
	"github.com/local-curvature/lcdc/solver/internal/verify"
)

// pricer finds the dual values of the named constraints, and those that are not unique.
type pricer struct {
	*slots.Programme
	template *model.Template
	scales   equilibrate.Scales
	watch    form.Watch
	// rows has an entry for each row, of which constraints are views, and bounds one for each of the template's variables.
	rows, bounds []float64
	constraints  [][]float64
	// mayTie says that some variable has two equal bounds.
	mayTie               bool
	duals, marks         map[string][]float64
	positions, notUnique map[string][]int
}

func newPricer(t *model.Template, p *slots.Programme, scales equilibrate.Scales, watch form.Watch) pricer {
	if t.Duals == nil {
		return pricer{}
	}
	r := pricer{
		Programme: p, template: t, scales: scales, watch: watch, rows: linear.Make(p.Rows()), bounds: linear.Make(t.Dim),
		duals: map[string][]float64{}, marks: map[string][]float64{}, positions: map[string][]int{}, notUnique: map[string][]int{},
	}
	r.constraints = p.OfConstraints(r.rows, len(t.Constraints))
	for _, far := range []float64{-1e300, 1e300} {
		t.Penalty.Clip(linear.Uniform(far).Expand(r.bounds, 0))
		r.mayTie = r.mayTie || len(t.Ties(r.bounds)) > 0
	}
	return r
}

// price takes the point that the verifier has measured last. The active set is nil if there are cones.
func (r *pricer) price(x, u []float64, sides []conic.Side, v *verify.Explicit, active *activeset.Method) (duals map[string][]float64, notUnique map[string][]int) {
	if r.template == nil {
		return nil, nil
	}
	copy(r.rows, u)
	r.byName(r.duals)
	if active == nil || !r.markHeldTwice(v, active) {
		r.markDependent(x, u, sides, v)
	}
	for i, mark := range r.rows { // a mark has the sign of a multiplier, and cancels no other
		r.rows[i] = mark * float64(i+1)
		if r.Hi[i] <= 0 && !r.InCone[i] {
			r.rows[i] = -r.rows[i]
		}
	}
	r.byName(r.marks)
	var ties map[string][]int
	if r.mayTie {
		copy(r.bounds, x[:r.template.Unknowns])
		ties = r.template.Ties(r.bounds)
	}
	clear(r.notUnique)
	for name, marks := range r.marks {
		positions := r.positions[name][:0]
		for i, mark := range marks {
			if mark != 0 || slices.Contains(ties[name], i+1) {
				positions = append(positions, i+1)
			}
		}
		if len(positions) > 0 {
			r.positions[name], r.notUnique[name] = positions, positions
		}
	}
	if len(r.notUnique) == 0 {
		return r.duals, nil
	}
	return r.duals, r.notUnique
}

// byName hands the values of the rows to the named constraints.
func (r *pricer) byName(dst map[string][]float64) {
	clear(r.bounds)
	for i := r.Limits; i < r.Rows(); i++ {
		if j := r.Limited(i); j < r.template.Unknowns && !r.IsKink(i) && !r.IsAbsent(i) {
			r.bounds[j] += r.rows[i]
		}
	}
	r.template.Duals(dst, r.constraints, r.bounds)
}

// markHeldTwice marks the rows of one variable that bind together. It reports whether no other rows
// depend on each other.
func (r *pricer) markHeldTwice(v *verify.Explicit, active *activeset.Method) bool {
	clear(r.rows)
	for i, side := range active.Sides {
		if side == conic.Active || r.IsAbsent(i) || !v.IsTight(i) {
			continue
		}
		j, _ := r.Single(i)
		if j < 0 || active.Holder(j) < 0 {
			return false
		}
		r.rows[i], r.rows[active.Holder(j)] = 1, 1
	}
	return active.IsIndependent()
}

// markDependent is the test of a whole solve, which allocates.
func (r *pricer) markDependent(x, u []float64, sides []conic.Side, v *verify.Explicit) {
	all := r.Programme.Programme
	all.Limits = all.Rows()
	s := degeneracy.Solution{Programme: &all, X: x, U: u, Binding: make([]bool, all.Rows()), Scale: r.scales.Variables, RowScale: r.scales.Rows}
	for i, side := range sides {
		s.Binding[i] = !all.InCone[i] && !all.IsAbsent(i) && (side == conic.Active || v.IsTight(i))
	}
	s.BindCones(u, v.Aim(v.Best.Value))
	marks, _ := degeneracy.Find(s, r.watch)
	copy(r.rows, marks)
}
