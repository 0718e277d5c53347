package dual

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/model"
)

// The ascent is slow where the rows that count are more than this many for each variable, since they
// then depend on each other.
const mostRowsPerVariable = 2

// SuitsRamps reports whether those rows are sure to be few enough, or may be and are cheap to try.
// All but a few variables must have curvature.
func SuitsRamps(m *linear.Map, curvature []float64) bool {
	const sparse, mostIdle = 8, 4
	if _, few := freeVariables(curvature); !few {
		return false
	}
	dim := len(curvature)
	return m.N <= mostRowsPerVariable*dim || m.N <= mostIdle*mostRowsPerVariable*dim && sparse*m.Work() <= m.N*dim
}

// RampStep returns the step from a point to the minimiser of its one loss, Σ ½cᵢ·pos(tᵢ)², plus the
// quadratic with the given curvature. It returns nil if converge gives up.
func RampStep(at *model.Point, curvature []float64, tolerance float64, interrupt func()) []float64 {
	loss, others := at.Losses[0], slices.Clone(at.Gradient)
	loss.Map.AddPull(others, linear.Vec{Scale: -loss.Second.Scale, Values: loss.Slope})
	kinks := make([]kink, len(loss.T))
	for i := range kinks {
		if c := loss.Ramp.At(i); c > 0 {
			kinks[i] = kink{hi: math.Inf(1), softness: 1 / c}
		}
	}
	rows := []*matrix.CSR{form.All(len(curvature)).Rows(loss.Map)}
	a := newAscent(newLagrangian(rows, loss.T, others, curvature), kinks)
	if !a.converge(tolerance, interrupt) {
		return nil
	}
	step := make([]float64, len(curvature))
	a.step(step)
	return step
}

// converge goes on until the gap of all kinks is within the tolerance of the dual's rise, or the
// work is about that of Newton's method. It gives up if too many rows still count after a few passes.
func (a *ascent) converge(tolerance float64, interrupt func()) bool {
	const mostPasses, fewPasses = 2000, 8
	pass, first := a.rows.Stored()+len(a.kinks), a.value()
	for a.work < mostPasses*pass {
		a.active = len(a.kinks)
		whole, aim := a.round(), tolerance*(a.value()-first)/4
		if !(whole > aim) {
			return true
		}
		for look := a.work + passesPerLook*pass; a.work < look && a.round() > max(fall*whole, aim); {
			if interrupt(); a.work > fewPasses*pass && a.active > mostRowsPerVariable*len(a.z) {
				return false
			}
		}
		interrupt()
	}
	return true
}
