package solver

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// curvatureMatrix solves with C + shift·I in the cheapest way that the structure of C allows.
type curvatureMatrix struct {
	form.Form
	fixed bool
	all   *form.Subset

	// At most one of these describes C: its diagonal, the v of vvᵀ, its entries, or a few eigenvectors.
	diagonal, rankOne, entries []float64
	lowRank                    *lowRank
	// products solves without any of them, and columns finds proximal points without the entries.
	products, columns *system.Iterative

	// The factors for the shift 0 and for the last other one.
	unshifted, shifted *system.Dense
	shift              float64
	eigenvalues        []float64
	eigenvectors       *mat.Dense
}

// residualTolerance is that of conjugate gradients.
const residualTolerance = 1e-10

func newCurvatureMatrix(f form.Form, fixed bool, watch form.Watch) *curvatureMatrix {
	const largestVarying, largestFixed = 500, 2000
	c := &curvatureMatrix{Form: f, fixed: fixed}
	if _, rest := f.Separate(); len(rest.Terms) == 0 {
		c.diagonal = f.Diagonal()
		return c
	}
	c.all = form.All(f.Dim).Watched(watch)
	switch gram, ok := f.Terms[0].(*form.Gram); {
	case ok && len(f.Terms) == 1 && gram.Map.Extent == linear.Single:
		c.rankOne = make([]float64, f.Dim)
		gram.Map.EachEntry(0, func(j int, value float64) { c.rankOne[j] += math.Sqrt(gram.Weights.At(0)) * value })
	case f.Dim <= largestVarying || fixed && f.Dim <= largestFixed:
		c.entries = f.Dense(c.all)
	}
	return c
}

// spectrum is a vector g in an eigenbasis of C, or of the part of C that g meets.
type spectrum struct {
	values, g []float64
	// restore takes coordinates back to x.
	restore func([]float64) []float64
}

// spectrum returns false if C has no cheap eigenbasis.
func (c *curvatureMatrix) spectrum(g []float64) (spectrum, bool) {
	switch {
	case c.diagonal != nil:
		return spectrum{c.diagonal, g, func(v []float64) []float64 { return v }}, true
	case c.rankOne != nil:
		return rankOneSpectrum(c.rankOne, g), true
	case c.lowRank != nil:
		return c.lowRank.spectrum(g), true
	case !c.fixed || c.entries == nil || !c.decompose():
		return spectrum{}, false
	}
	multiply := func(m mat.Matrix, v []float64) []float64 {
		var product mat.VecDense
		product.MulVec(m, mat.NewVecDense(len(v), v))
		return product.RawVector().Data
	}
	return spectrum{c.eigenvalues, multiply(c.eigenvectors.T(), g), func(v []float64) []float64 { return multiply(c.eigenvectors, v) }}, true
}

// rankOneSpectrum splits g into its parts along v and across it.
func rankOneSpectrum(v, g []float64) spectrum {
	squared, across := kernel.Dot(v, v), slices.Clone(g)
	along := make([]float64, len(g))
	if squared > 0 {
		kernel.Axpy(kernel.Dot(v, g)/squared, v, along)
		kernel.Axpy(-1, along, across)
	}
	s := spectrum{values: []float64{squared, 0}, g: []float64{floats.Norm(along, 2), floats.Norm(across, 2)}}
	if s.g[1] <= negligible*s.g[0] {
		s.g[1] = 0
	}
	s.restore = func(coordinates []float64) []float64 {
		x := make([]float64, len(g))
		for k, part := range [][]float64{along, across} {
			if s.g[k] > 0 {
				kernel.Axpy(coordinates[k]/s.g[k], part, x)
			}
		}
		return x
	}
	return s
}

// decompose finds the eigenbasis once. It declines where the scales of the columns differ so
// much that the small eigenvalues would be lost.
func (c *curvatureMatrix) decompose() bool {
	if c.eigenvalues == nil {
		c.eigenvalues = []float64{}
		diagonal := slices.DeleteFunc(c.Diagonal(), func(entry float64) bool { return entry == 0 })
		var eigen mat.EigenSym
		if len(diagonal) > 0 && slices.Max(diagonal) < 1e9*slices.Min(diagonal) && eigen.Factorize(mat.NewSymDense(c.Dim, c.entries), true) {
			c.eigenvalues, c.eigenvectors = eigen.Values(nil), new(mat.Dense)
			eigen.VectorsTo(c.eigenvectors)
		}
		for i, value := range c.eigenvalues {
			c.eigenvalues[i] = max(value, 0)
		}
	}
	return c.eigenvectors != nil
}

// solve returns (C + shift·I)⁻¹g, and whether g lies in the range of that matrix.
func (c *curvatureMatrix) solve(shift float64, g []float64) ([]float64, bool) {
	switch {
	case c.entries != nil:
		return c.solveDense(shift, g)
	case !c.isSpectral():
		v := c.iterative(shift).Solve(c.all.Members, g)
		return v, !c.products.Exhausted
	}
	s, _ := c.spectrum(g)
	v, inRange := make([]float64, len(s.g)), true
	for i, value := range s.values {
		if value+shift > 0 {
			v[i] = s.g[i] / (value + shift)
		} else if s.g[i] != 0 {
			inRange = false
		}
	}
	return s.restore(v), inRange
}

// isSpectral reports whether C is held by its eigenvalues.
func (c *curvatureMatrix) isSpectral() bool {
	return c.diagonal != nil || c.rankOne != nil || c.lowRank != nil
}

func (c *curvatureMatrix) iterative(shift float64) *system.Iterative {
	if c.products == nil {
		c.products = system.NewIterative(c.Form, c.all, func(int) float64 { return 0 })
		c.products.Tolerance = residualTolerance
	}
	c.products.Shift = max(shift, system.Tiny)
	return c.products
}

func (c *curvatureMatrix) dense(shift float64) *system.Dense {
	m := &c.unshifted
	if shift > 0 {
		if m = &c.shifted; shift != c.shift {
			c.shifted, c.shift = nil, shift
		}
	}
	if *m == nil {
		c.all.Watch.Check()
		*m = &system.Dense{K: c.Dim, Entries: slices.Clone(c.entries)}
		for i := range c.Dim {
			(*m).Row(i)[i] = max((*m).Row(i)[i]+shift, system.Tiny)
		}
	}
	return *m
}

func (c *curvatureMatrix) solveDense(shift float64, g []float64) ([]float64, bool) {
	v := c.dense(shift).Solve(c.all.Members, g)
	// The part of g outside the range was divided by a tiny ridge, and C does not give it back.
	image := make([]float64, c.Dim)
	form.Form{Dim: c.Dim, Terms: []form.Term{&form.Explicit{Scale: 1, Entries: c.entries}}}.Mul(image, v)
	return v, shift > 0 || kernel.Dot(v, image) >= 0.99*kernel.Dot(v, g)
}
