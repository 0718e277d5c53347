package solver

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

// ErrSingular says that a linear system has no solution, or is too ill-conditioned to find it.
var ErrSingular = errors.New("the vector lies outside the range of the matrix, to working precision")

// Operator is a positive semidefinite matrix M, such as C(x) or the Hessian. It is held as a sum of
// diagonal terms and terms AᵀWA, and its entries are formed only where that pays. Its methods
// return new slices, and do not change their arguments.
type Operator struct {
	oracle *Oracle
	form   form.Form
	// fixed says that M serves at every point, which repays more preparation.
	fixed  bool
	matrix *curvatureMatrix
}

// MulVec returns M·v.
func (m *Operator) MulVec(v []float64) (product []float64, err error) {
	defer diagnose.Catch(&err)
	m.check("the vector", v)
	image := linear.Make(len(v))
	m.form.Mul(image, v)
	return image, nil
}

// Solve returns (M + shift·I)⁻¹v for a shift ≥ 0, or one of the solutions if there are many. It keeps
// the factors for 0 and for the last other shift. With [ErrSingular] comes its best attempt.
func (m *Operator) Solve(shift float64, v []float64) (solution []float64, err error) {
	defer diagnose.Catch(&err)
	m.check("the vector", v)
	checkShift(shift)
	solution, inRange := m.prepared().solve(shift, v)
	if !inRange {
		return solution, ErrSingular
	}
	return solution, nil
}

// Project returns the shortest d with gᵀd + ½dᵀMd ≤ −drop. If the model does not fall so far, d
// leads to a minimiser of it. With M = C and drop = f − f*, this is the step of LCD2.
func (m *Operator) Project(g []float64, drop float64) (d []float64, err error) {
	defer diagnose.Catch(&err)
	m.check("the gradient", g)
	switch {
	case !(drop < infinity):
		return nil, fmt.Errorf("the drop must be finite, not %g", drop)
	case drop <= 0 || kernel.AbsSum(g) == 0:
		return make([]float64, len(g)), nil
	}
	return m.prepared().project(g, drop), nil
}

// Matrix returns the entries of M.
func (m *Operator) Matrix() (entries *mat.SymDense, err error) {
	defer diagnose.Catch(&err)
	return mat.NewSymDense(m.form.Dim, m.form.Dense(form.All(m.form.Dim).Watched(m.oracle.watch))), nil
}

func (m *Operator) prepared() *curvatureMatrix {
	if m.matrix == nil && m.oracle.whole != nil {
		m.matrix = newLowRankMatrix(m.form, m.oracle.watch)
	}
	if m.matrix == nil {
		m.matrix = newCurvatureMatrix(m.form, m.fixed && m.oracle.whole == nil, m.oracle.watch)
	}
	return m.matrix
}

func (m *Operator) check(name string, v []float64) {
	m.oracle.watch.Check()
	m.oracle.checkVector(name, v)
	if !kernel.AllFinite(v) {
		diagnose.Raise(fmt.Errorf("%s has an entry that is not finite", name))
	}
}

func checkShift(shift float64) {
	if !(shift >= 0 && shift < infinity) {
		diagnose.Raise(fmt.Errorf("the shift must be finite and not negative, not %g", shift))
	}
}
