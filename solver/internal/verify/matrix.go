package verify

import (
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/spectral"
)

// slackOf returns the matrix −t of a matrix inequality.
func slackOf(t, errors []float64) spectral.Matrix {
	slack := spectral.Symmetric(t, errors)
	kernel.Scale(slack.Values, -1, slack.Values)
	return slack
}

// measureMatrix returns the violation of a matrix inequality: a θ for which its slack is proven semidefinite
// once each diagonal entry is raised by θ times its own unit. The multipliers, which may be nil, give what that is worth.
func (v *Verifier) measureMatrix(rows *model.Rows, values *model.RowValues, x, multipliers []float64, largest float64) (violation, excess float64) {
	reader := termReader{Rows: rows, x: x, bounds: v.Penalty}
	if !kernel.AllFinite(values.T) {
		return infinity, 0
	}
	units, worth := make([]float64, rows.Order), 0.0
	for i := range units {
		at := spectral.Index(i, i)
		units[i] = v.allowance(entry{&reader, values, at}, largest) / v.Tolerance
		if multipliers != nil {
			worth += units[i] * math.Abs(multipliers[at])
		}
	}
	violation = slackOf(values.T, nil).Shortfall(units)
	return violation, violation * worth
}

// allowance is what a diagonal entry may miss by: what relative lets pass for an affine row, with the
// rounding of all entries beside it.
func (v *Verifier) allowance(row entry, largest float64) float64 {
	terms := row.terms(row.i)
	if terms.coefficients == 0 {
		return v.Tolerance * min(row.values.Size[row.i], 1)
	}
	terms.rounded *= float64(row.Order)
	return max(min(v.Tolerance*row.values.Size[row.i], terms.excused()+v.Tolerance*terms.unit), Noise(largest))
}

// keepsMatrices reports whether the slack of each matrix inequality grows along the ray, and along all
// directions within the share Still of it that leave the still entries exactly unchanged.
func (v *Verifier) keepsMatrices(ray []float64) bool {
	for _, rows := range v.Original().Rows {
		if rows.Order == 0 {
			continue
		}
		change, errors, mass := linear.Make(rows.N), linear.Make(rows.N), linear.Make(rows.N)
		rows.Map.ApplyPrecisely(change, errors, mass, ray, linear.Vec{})
		for i := range change {
			errors[i] += Still * mass[i]
			if math.Abs(change[i]) <= Still*mass[i] {
				change[i], errors[i] = 0, 0
			}
		}
		if !slackOf(change, errors).IsSemidefinite() {
			return false
		}
	}
	return true
}

// nearlyKeepsMatrix is a quick look at the rows of a matrix inequality far along a ray.
func nearlyKeepsMatrix(t []float64, order int, length float64) bool {
	const share = 1e-3
	size := share*linear.Of(t).Magnitude(nil) + visible*length
	return slackOf(t, nil).Shifted(size, linear.One.Expand(make([]float64, order), 0)).IsSemidefinite()
}
