package system

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/linear"
)

// Effort says how dear the means may be. Each level includes those before it.
type Effort int

// The levels of effort.
const (
	// Sampled may leave out rows, and cut conjugate gradients short.
	Sampled Effort = iota
	// AllRows leaves out none.
	AllRows
	// Factored prefers a factorisation wherever that is at all affordable.
	Factored
	// Precise solves to full accuracy, by QR if Cholesky's method loses digits.
	Precise
)

// Strategy is a way to apply the inverse of a matrix.
type Strategy int

// The strategies.
const (
	ByCholesky Strategy = iota
	BySample
	ByIteration
	ByLowRank
	BySparseFactor
)

// Request describes the matrix H of a step.
type Request struct {
	H  form.Form
	On *form.Subset
	// Fallback gives the stand-in for a position without curvature.
	Fallback func(position int) float64
	Effort
	// Faces says that solves on many faces will follow, and Constant that H never changes.
	Faces, Constant bool
	// Damped says that H is more than the Hessian.
	Damped bool
	// Progress is the gain of the last step, relative to F.
	Progress float64
	// Reach is a gain beyond which the quadratic model is not to be believed.
	Reach float64
	// Errors bounds the rounding of the gradient.
	Errors []float64
}

// IsEarly reports whether the face is still far from settled, so that an exact step would be wasted.
func (r Request) IsEarly() bool { return r.Faces && r.Effort < Factored && r.Progress > 1e-3 }

// Chooser picks the strategy for each step, and keeps what later steps can use again.
type Chooser struct {
	// Strategy is the last choice.
	Strategy Strategy
	// Fragile says that a factorisation has lost digits.
	Fragile bool

	// dense is the last factored metric, on the working set, and formed what it was made of.
	dense, estimate Dense
	formed          form.Record
	working         *form.Subset
	// own holds its diagonal terms, if it may be reused at other points.
	own    []float64
	root   *Root
	sparse Sparse
	// filled says that the sparse factor was found to be too large.
	filled bool
	sample linear.Arena
	// vectors serves one iterative metric after another.
	vectors linear.Arena
	// heavyRows is how many rows of the data the preconditioner takes exactly.
	heavyRows int
}

const (
	// sampleRows is how many rows for each variable a sampled metric draws.
	sampleRows = 100
	// negligibleRows is the share of the trace that a rough metric may leave out. Near the
	// optimum of a classifier, that is most of the rows.
	negligibleRows = 0.02
	// nearProof is the Progress from which the next point may be good enough to prove.
	nearProof = 1e-5
	// largestQR is the most variables on which the slower QR factorisation is used.
	largestQR = 1500
	// Under a log det, rough solves cost more steps than they save products.
	symmetricForcing, symmetricSteps = 0.01, 150
	// choleskySpeed is how many times k³ a factor of order k does in the time of one multiply-add from memory.
	choleskySpeed = 50
	// small is the most variables for which a dense factor needs no thought.
	small = 300
)

// Choose compares costs, in multiply-adds at the speed of memory.
func (c *Chooser) Choose(r Request) Strategy {
	const productsPerSolve, productsWithTensor = 60, 6
	k := len(r.On.Members)
	product, dense := r.H.Cost(k)
	budget := productsPerSolve * product
	if r.Effort >= Factored {
		budget *= 30
	}
	_, rest := r.H.Separate()
	rank := float64(rest.Rank())
	entries := min(rank*float64(k), product)
	switch cube := math.Pow(float64(k), 3) / choleskySpeed; {
	case !r.Faces && r.H.Symmetric(r.On) != nil: // its preconditioner is exact, and a factor would square the condition
		return ByIteration
	case k > small && !r.Faces && !c.filled && len(rest.Terms) > 0 && HasShortRows(r.H) && c.fits(r, choleskySpeed*budget):
		return BySparseFactor
	case k > small && !r.Faces && !r.H.IsSplit() && 0 < rank && 3*rank < float64(k) && entries < 3e7 &&
		entries*(30+entries/float64(k)/24)+rank*rank*rank/choleskySpeed <= budget:
		return ByLowRank
	case k > form.LargestDense:
		return ByIteration
	case !r.Faces && r.Effort == Sampled && dense > 3*product && product > 4*sampleRows*float64(k*k) && dense > 1e7:
		return BySample
	case r.Effort == Precise && !r.Faces: // conjugate gradients can miss a weak direction, so a verdict needs the factor
		return ByCholesky
	case !r.Faces && r.Effort < Factored && dense > productsWithTensor*product && dense > 1e6 && rest.HasTensor(r.On):
		return ByIteration
	case k > small && dense+cube > budget && (!r.Faces || k > 1000 || dense > 10*product),
		k > small && r.IsEarly() && !r.Constant && 2*cube > product:
		return ByIteration
	case r.IsEarly() && !r.Constant && r.Effort == Sampled && dense > 3*product && dense > 1e6:
		return BySample
	}
	return ByCholesky
}

// HasShortRows reports whether forming the matrix costs only a few products with it, as for
// differences, graphs and factors. Its factor is then likely to be sparse too.
func HasShortRows(h form.Form) bool {
	const productsPerForming = 4
	product, dense := h.Cost(h.Dim)
	return dense <= productsPerForming*product && product < float64(h.Dim)*float64(h.Dim)/16
}

// ProductsPerFactor compares forming and factoring a dense matrix of h's rank with one product by h.
func ProductsPerFactor(h form.Form) float64 {
	rank := h.Rank()
	product, dense := h.Cost(rank)
	return (dense + math.Pow(float64(rank), 3)/choleskySpeed) / product
}

func (c *Chooser) fits(r Request, work float64) bool {
	c.filled = !c.sparse.Form(r.H, r.On, r.Fallback, work)
	return !c.filled
}

// Rough reports whether the last step came from a few conjugate gradients on a smooth function.
func (c *Chooser) Rough(r Request) bool {
	return c.Strategy == ByIteration && r.Effort < Precise && !r.Faces
}

// Metric prepares the strategy that Choose picks.
func (c *Chooser) Metric(r Request) Metric {
	k := len(r.On.Members)
	switch c.Strategy = c.Choose(r); {
	case c.Strategy == BySparseFactor:
		return &c.sparse
	case c.Strategy == ByIteration && !r.Faces && r.H.IsDiagonal():
		c.vectors.Reset()
		return &separable{h: r.H, fallback: r.Fallback, arena: &c.vectors}
	case c.Strategy == ByIteration || c.Strategy == ByLowRank:
		return c.iterative(r)
	case c.Strategy == BySample && r.Faces: // a random draw would miss the rare columns that L1 picks
		return c.estimate.Form(r.H.Trimmed(negligibleRows, &c.sample), r.On, r.Fallback)
	case c.Strategy == BySample:
		return c.estimate.Form(r.H.Sampled(sampleRows*k, &c.sample), r.On, r.Fallback)
	case r.Effort == Precise && c.Fragile && AffordsQR(k, r.Faces):
		if c.root == nil || !r.Constant || r.Faces {
			c.root = NewRoot(r.H, r.On, r.Fallback)
		}
		if c.root != nil {
			c.root.errors = r.On.Gather(r.Errors)
			return c.root
		}
	}
	return c.factored(r)
}

func (c *Chooser) iterative(r Request) *Iterative {
	h, k := r.H, len(r.On.Members)
	if product, _ := h.Cost(k); (c.Rough(r) || r.IsEarly()) && r.Effort == Sampled && product > 8*float64(k) {
		h = h.Trimmed(negligibleRows, &c.sample)
	}
	c.vectors.Reset()
	m := newIterative(h, r.On, r.Fallback, &c.vectors, r.Faces)
	if c.Rough(r) && !r.Constant && r.Effort < Factored {
		m.reach, m.settles = r.Reach, r.Progress < nearProof
	}
	switch m.Tolerance = c.forcing(r); {
	case c.Strategy == ByLowRank:
		m.includeRows(k)
		m.Tolerance, m.steps = tightResidual, 100
	case m.symmetric != nil:
		m.Tolerance, m.steps = min(m.Tolerance, symmetricForcing), symmetricSteps
	case r.Faces:
		if r.IsEarly() {
			m.steps = 10
		} else if r.Effort < Precise {
			m.steps = 40
		}
	case c.heavyRows > 0:
		m.includeRows(c.heavyRows)
	}
	return m
}

// factored forms the matrix, unless that is dear and the last one is provably close to it.
func (c *Chooser) factored(r Request) *Dense {
	const drift = 0.2
	product, dense := r.H.Cost(len(r.On.Members))
	dear := dense > 2*product && dense > 1e5 && r.Effort < Precise
	if dear && c.working != nil && !c.dense.patched && slices.Equal(r.On.Members, c.working.Members) && c.formed.Near(r.H, drift) {
		return c.dense.again()
	}
	c.working, c.formed.Terms, c.own = r.On, nil, nil
	c.dense.Form(r.H, r.On, r.Fallback)
	if dear {
		c.formed.Keep(r.H)
	}
	if dear && !r.Constant && !r.Damped && !r.H.Cancels() {
		c.own = c.diagonalTerms(r.H)
	}
	return &c.dense
}

// AffordsQR allows less where each of many faces needs a factorisation.
func AffordsQR(k int, faces bool) bool { return k <= small || k <= largestQR && !faces }

// forcing is the accuracy to ask of conjugate gradients: more as the gain falls.
func (c *Chooser) forcing(r Request) float64 {
	switch {
	case r.Effort == Precise:
		return tightResidual
	case r.Effort == Factored && !r.Faces:
		return 0.03 // rough steps have had their chance
	}
	return min(0.5, max(0.1, math.Pow(r.Progress, 0.1)))
}

// Learn notes how the solves with a metric went. It reports whether they were so slow that a
// factorisation would be better.
func (c *Chooser) Learn(r Request, m Metric) (slow bool) {
	const many, fewestRows, mostRows = 150, 1000, 4000
	c.Fragile = c.Fragile || m.Quality().Fragile && c.Strategy != BySample
	cg, ok := m.(*Iterative)
	if ok && cg.products > many && !r.Faces {
		c.heavyRows = min(max(fewestRows, 2*c.heavyRows), mostRows, r.H.Dim/2)
	}
	return ok && cg.Exhausted && cg.steps > many
}
