package dsl

import (
	"context"
	"fmt"

	"github.com/local-curvature/lcdc/internal/covariance"
	"github.com/local-curvature/lcdc/internal/diagnose"
)

// Covariance is a way to estimate the uncertainty of a solution, from the Hessian H of the objective.
type Covariance string

const (
	// Robust is H⁻¹(Σgᵢgᵢᵀ)H⁻¹, with the gradient gᵢ of each row's loss. It is also called HC0.
	Robust Covariance = "robust"
	// Likelihood is H⁻¹, for an objective that is a summed log-likelihood or its negative.
	Likelihood Covariance = "likelihood"
)

// StandardErrors returns one for each entry of the optimum x. They are refused where they would
// mislead: at kinks, where a constraint binds, and if H is singular. Given a nil x, it returns
// only the refusals that are known before a solve.
func (p *Problem) StandardErrors(ctx context.Context, kind Covariance, x []float64) (errors []float64, err error) {
	defer diagnose.Catch(&err)
	fit := p.covarianceFit(kind)
	switch {
	case kind != Robust && kind != Likelihood:
		return nil, fmt.Errorf("the kind of standard errors must be robust or likelihood, not %q", kind)
	case x == nil:
		fit.Check()
		return nil, nil
	case len(x) != p.checked.Dim:
		return nil, fmt.Errorf("the point has %d entries, but the variables have %d", len(x), p.checked.Dim)
	}
	return fit.StandardErrors(ctx, x), nil
}

// StandardErrorNotes returns warnings about the standard errors of a kind, such as that the
// likelihood kind takes a bare sum of squares to state the variance of the noise.
func (p *Problem) StandardErrorNotes(kind Covariance) []string { return p.covarianceFit(kind).Notes() }

func (p *Problem) covarianceFit(kind Covariance) covariance.Fit {
	return covariance.Fit{Problem: p.checked, Model: p.model, Rows: p.Rows(), Robust: kind == Robust}
}
