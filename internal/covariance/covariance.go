// Package covariance gives the standard errors of a solution, and refuses those that would
// mislead. With the Hessian H of the objective and the gradient gᵢ of the loss of each row, the
// covariance is H⁻¹ for a likelihood, and H⁻¹(Σgᵢgᵢᵀ)H⁻¹ in the robust form.
package covariance

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/tree"
)

const (
	// maxDim is the most unknowns, whose covariance is a dense matrix.
	maxDim = 5000
	// maxCondition applies to H with a unit diagonal. Beyond it, the rounding of H decides the errors.
	maxCondition = 1e12
	// maxPull is the share of a standard error by which constraints may hold an entry back.
	maxPull = 0.1
)

// Fit is a problem, as it was written and as it is solved.
type Fit struct {
	*tree.Problem
	Model *model.Model
	// Rows counts the observations.
	Rows   int
	Robust bool
}

func refuse(place diagnose.Place, hint, format string, args ...any) {
	place.Fail(hint, "no standard errors: %s", fmt.Sprintf(format, args...))
}

// Check raises the refusals that need no solution.
func (f Fit) Check() {
	switch place := f.Objective.Place; {
	case f.Split != nil:
		refuse(place, "Start lcdc without mpirun.", "they are computed in one process only")
	case f.Dim > maxDim:
		refuse(place, "Use fewer columns or levels.", "the variables have %d entries, and the limit is %d", f.Dim, maxDim)
	case f.Robust && f.Dim >= f.Rows:
		refuse(place, "Use more rows, or fewer columns or levels.", "the robust kind needs more rows of data than unknowns, and there are %d and %d", f.Rows, f.Dim)
	}
	if kink := findKink(f.Objective); kink != nil {
		refuse(kink.Place, "Refit with smooth terms, such as huber for abs. After an L1 penalty, refit the chosen columns on other rows.",
			"%s has a kink, where the curvature says nothing of the uncertainty", kink.Place.Text())
	}
	if matrix := findMatrix(f.Objective, f.Robust); matrix != nil {
		refuse(matrix.Place, "The likelihood kind takes symmetric variables, and of the spectral functions log_det.", "this kind is not computed for %s", matrix.Place.Text())
	}
	if mean := findMean(f.Objective, f.Rows); mean != nil && !f.Robust {
		refuse(mean.Place, "Write the sum over the rows, or ask for the robust kind, to which the scale makes no difference.",
			"the likelihood kind needs a summed log-likelihood, and %s is taken as a mean", mean.Place.Text())
	}
}

// StandardErrors returns one for each entry of the optimum x.
func (f Fit) StandardErrors(ctx context.Context, x []float64) []float64 {
	f.Check()
	f.refuseBinding(x)
	p := model.NewPoint(f.Dim)
	copy(p.X, x)
	if err := f.Model.Open().Evaluate(ctx, p, model.Need{Gradient: true, Hessian: true}); err != nil {
		diagnose.Raise(err)
	}
	inverse := f.inverse(p.Hessian.Dense(form.All(f.Dim)))
	var half mat.Dense
	if f.Robust {
		half.Mul(inverse, f.spread(ctx, x))
	}
	errors := make([]float64, f.Dim)
	for j := range errors {
		variance := inverse.At(j, j)
		if f.Robust {
			variance = mat.Dot(half.RowView(j), inverse.RowView(j))
		}
		if errors[j] = math.Sqrt(max(variance, 0)); math.IsNaN(errors[j]) || math.IsInf(errors[j], 0) {
			refuse(f.Objective.Place, "Write a loss such as log(1 + exp(t)) by its name, as logistic(t).", "the gradient of a row is not finite")
		}
		// An interior point stays off a limit that binds, but the Newton step still shows its pull.
		if step := mat.Dot(inverse.RowView(j), mat.NewVecDense(f.Dim, p.Gradient)); len(f.Constraints) > 0 && math.Abs(step) > maxPull*errors[j] {
			refuse(f.Objective.Place, bindingHint, "a constraint binds, and holds %s back", f.entry(j))
		}
	}
	return errors
}

const bindingHint = "They hold only for a free optimum. Remove the constraint, or put what it fixes into the model."

func (f Fit) refuseBinding(x []float64) {
	for _, c := range f.Constraints {
		for _, link := range c.Links {
			for i, j := range link.Positions {
				if x[j] == link.Limit.At(i) {
					refuse(c.Place, bindingHint, "the constraint %s binds, at %s", c.Place.Text(), f.entry(j))
				}
			}
		}
	}
	if f.Model.Standings == nil {
		return
	}
	standings, err := f.Model.Standings(x)
	if err != nil {
		diagnose.Raise(err)
	}
	for _, s := range standings {
		k := slices.IndexFunc(f.Constraints, func(c *tree.Constraint) bool { return c.Text == s.Text })
		if s.Binding+s.Broken > 0 {
			refuse(f.Constraints[k].Place, bindingHint, "the constraint %s binds", s.Text)
		}
	}
}

func (f Fit) entry(j int) string {
	v := f.Vars[slices.IndexFunc(f.Vars, func(v *tree.Var) bool { return j < v.Offset+v.Length })]
	if labels := v.Down.Labels(); len(labels) == v.Length && !v.Scalar {
		return fmt.Sprintf("%s[%.40q]", v.Name, labels[j-v.Offset])
	}
	return v.Entry(j - v.Offset)
}

// inverse factorises H with a unit diagonal, so that the units of the columns do not count.
func (f Fit) inverse(hessian []float64) *mat.Dense {
	const hint = `Leave out a column that others determine. With an intercept, a factor needs a baseline; with classes, one class's coefficients must be 0.`
	n, scale := f.Dim, make([]float64, f.Dim)
	for j := range scale {
		switch diagonal := hessian[j*n+j]; {
		case diagonal == 0:
			refuse(f.Objective.Place, hint, "the Hessian is singular, since the objective does not curve in %s", f.entry(j))
		case !(diagonal > 0) || math.IsInf(diagonal, 0):
			refuse(f.Objective.Place, bindingHint, "the solution lies on a kink or on the edge of the domain, in %s", f.entry(j))
		}
		scale[j] = 1 / math.Sqrt(hessian[j*n+j])
	}
	for k := range hessian {
		hessian[k] *= scale[k/n] * scale[k%n]
	}
	var factor mat.Cholesky
	var inverse mat.SymDense
	h := mat.NewSymDense(n, hessian)
	if !factor.Factorize(h) || factor.Cond() > maxCondition || factor.InverseTo(&inverse) != nil {
		refuse(f.Objective.Place, hint, "the Hessian is singular, so the data does not determine %s", f.entry(leastDetermined(h)))
	}
	unscaled := mat.NewDense(n, n, nil)
	unscaled.Apply(func(i, j int, value float64) float64 { return scale[i] * value * scale[j] }, &inverse)
	return unscaled
}

// leastDetermined returns the entry with the largest variance once H is just made definite.
func leastDetermined(h *mat.SymDense) (worst int) {
	const shift = 1e-9
	for j := range h.SymmetricDim() {
		h.SetSym(j, j, 1+shift)
	}
	var factor mat.Cholesky
	var inverse mat.SymDense
	if !factor.Factorize(h) || factor.InverseTo(&inverse) != nil {
		return 0
	}
	for j := range h.SymmetricDim() {
		if inverse.At(j, j) > inverse.At(worst, worst) {
			worst = j
		}
	}
	return worst
}
