package schur

import (
	"math"

	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/solver/internal/conic"
	"github.com/local-curvature/lcdc/solver/internal/kkt"
)

// leftOut is the floor of a cone whose multiplier is to stay as it is, in the units of its rows.
const leftOut = 1e12

// elimination takes the rows A·x − H·u = b of one cone out of the system. Its vectors are the columns of a matrix G.
//
// On the side of the variables, G = A and K = H⁻¹, and u = K·(A·x − b).
//
// On that of the equations, a row r that reads only its own variable j, as α·xⱼ, gives xⱼ = ((H·u)ᵣ + bᵣ)/α. Column
// i of G holds row i's coefficients of those variables, over α. The cone's other rows stay, with −1 at their own
// place in G. For their multipliers v, H·u = K·(a/α − c·b − G·v), where c is the curvature of the objective.
type elimination struct {
	Cone
	vectors cone.Elimination
	// members holds the variable or the row of each vector, and places its place in the clique.
	members, places []int32
	clique          *kkt.Clique
	// sources holds the place of each value in J, or −1 for a −1.
	sources []int32

	// own holds the variable of each row, or −1, and coefficients its α. Both are nil on the side of the variables.
	own          []int32
	coefficients []float64
	// curvature is that of the objective along the rows, as a multiple of the cone's weights.
	curvature float64
	weights   []float64

	isLeftOut bool
	// b and pulled hold the cone's parts of the right-hand side during a solve, and projected one entry for each vector.
	b, pulled, projected []float64
}

func (e *elimination) onEquations() bool { return e.own != nil }

// factor adds GᵀKG to the clique.
func (e *elimination) factor(j *conic.Matrix, floor, scale, softening float64) {
	e.isLeftOut = math.IsInf(floor, 1)
	if e.isLeftOut {
		floor = leftOut / scale
	}
	for k, source := range e.sources {
		value := -1.0
		if source >= 0 {
			value = j.Values[source]
		}
		if source >= 0 && e.onEquations() {
			value /= e.coefficients[e.vectors.Rows[k]]
		}
		e.vectors.Values[k] = value
	}
	e.Factor(cone.Adjustment{Floor: floor, Softening: softening, Curvature: e.curvature}, func(i int, row []float64) {
		own := int(e.places[i])
		target := e.clique.Row(own)
		for k, place := range e.places[i:] {
			if other := int(place); other >= own {
				target[other-own] += row[k]
			} else {
				e.clique.Row(other)[own-other] += row[k]
			}
		}
	})
}

// prepareRows gives the cone's rows that stay no D but the clique's.
func (e *elimination) prepareRows(values *kkt.Values) { clear(e.of(values.D)) }

// keep copies the cone's parts of the right-hand side, before any cone changes it.
func (e *elimination) keep(v solution) {
	copy(e.b, e.of(v.u))
	for r, j := range e.own {
		e.pulled[r] = 0
		if j >= 0 {
			e.pulled[r] = v.x[j]/e.coefficients[r] - e.curvature*e.weights[r]*e.b[r]
		}
	}
}

// reduce turns the right-hand side into that of the inner system.
func (e *elimination) reduce(v solution) {
	if !e.onEquations() {
		e.addProjection(v.x, 1, e.b)
		return
	}
	e.addProjection(v.u, -1, e.pulled)
	for i, row := range e.members {
		for k := e.vectors.Starts[i]; k < e.vectors.Starts[i+1]; k++ {
			if e.sources[k] >= 0 {
				v.u[row] -= e.vectors.Values[k] * e.b[e.vectors.Rows[k]]
			}
		}
	}
}

// addProjection adds a multiple of GᵀK·y to the members' entries.
func (e *elimination) addProjection(dst []float64, factor float64, y []float64) {
	if len(e.members) == 0 || kernel.AbsSum(y) == 0 {
		return
	}
	e.Project(e.projected, y)
	for i, member := range e.members {
		dst[member] += factor * e.projected[i]
	}
}

// gather returns a multiple of the members' entries of v.
func (e *elimination) gather(factor float64, v []float64) []float64 {
	for i, member := range e.members {
		e.projected[i] = factor * v[member]
	}
	return e.projected
}

// recover completes the solution of the inner system.
func (e *elimination) recover(v solution) {
	u, image := e.of(v.u), e.of(v.image)
	if !e.onEquations() {
		kernel.Scale(image, -1, e.b)
		e.Apply(u, image, e.gather(1, v.x))
		return
	}
	e.Apply(image, e.pulled, e.gather(-1, v.u))
	for r, j := range e.own {
		if j >= 0 {
			v.x[j] = (image[r] + e.b[r]) / e.coefficients[r]
		}
		u[r] = e.pulled[r] - e.curvature*e.weights[r]*image[r]
	}
}
