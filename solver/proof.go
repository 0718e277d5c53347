package solver

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// effort says how much of C a proof may use. Any smaller C is valid.
type effort int

const (
	diagonalOnly effort = iota
	byCholesky
	byQR
)

// largestFactor is the most variables on which a matrix is ever formed and factored.
const largestFactor = 5000

// prover bounds G = ½rᵀC⁻¹r from above, for the subgradient r nearest to 0 and whatever
// rounding may have done to it.
type prover struct {
	*model.Model
	watch                  form.Watch
	residual, doubt, slack []float64
	// These are kept while C is fixed.
	diagonal, fullDiagonal []float64
	certificates           [byQR + 1]*certificate
}

func (p *prover) bound(at *model.Point, effort effort) float64 {
	if len(at.Curvature.Terms) == 0 && effort == diagonalOnly {
		return infinity
	}
	p.measure(at)
	diagonal, rest := at.Curvature.Separate()
	if !p.FixedCurvature || p.diagonal == nil {
		p.diagonal, p.fullDiagonal, p.certificates = diagonal.Diagonal(), nil, [byQR + 1]*certificate{}
		if deficit := rest.Deficit(); deficit != nil {
			kernel.Axpy(-1, deficit, p.diagonal)
		}
	}
	bound, uncovered := p.diagonalBound()
	if len(rest.Terms) > 0 && effort > diagonalOnly {
		if p.fullDiagonal == nil {
			p.fullDiagonal = at.Curvature.Diagonal()
		}
		full := p.fullBound(at.Curvature, effort)
		if full == infinity && uncovered {
			full = p.blockBound(rest, bound, effort)
		}
		if uncovered || full < bound {
			bound, uncovered = full, false
		}
	}
	if uncovered || math.IsNaN(bound) {
		return infinity
	}
	return bound * (1 + float64(p.Dim+16)*linear.Unit)
}

func (p *prover) measure(at *model.Point) {
	if p.Penalty == nil {
		p.residual, p.doubt = at.Gradient, at.GradientError
		return
	}
	if p.slack == nil {
		p.residual, p.doubt, p.slack = make([]float64, p.Dim), make([]float64, p.Dim), make([]float64, p.Dim)
	}
	for j := range p.Penalty.Hinges {
		h := &p.Penalty.Hinges[j]
		p.residual[j], p.slack[j] = h.Residual(at.X[j], at.Gradient[j])
		p.doubt[j] = at.GradientError[j] + 4*linear.Unit*(h.Right-h.Left+math.Abs(p.residual[j]))
	}
}

// held reports whether a kink or bound absorbs a change of the gradient by its doubt and push.
func (p *prover) held(j int, push float64) bool {
	return p.slack != nil && p.slack[j] > 0 && p.slack[j] >= p.doubt[j]+push
}

// size bounds the entry of the subgradient nearest to 0.
func (p *prover) size(j int) float64 {
	if p.held(j, 0) {
		return 0
	}
	return math.Abs(p.residual[j]) + p.doubt[j]
}

// diagonalBound sums over the variables that the diagonal terms of C cover.
func (p *prover) diagonalBound() (bound float64, uncovered bool) {
	for j, c := range p.diagonal {
		if size := p.size(j); c > 0 {
			bound += size / c * size / 2
		} else if size != 0 || c < 0 {
			uncovered = true
		}
	}
	return bound, uncovered
}

// fullBound minimises the lower model over the free variables alone, by the step δ. That is
// its minimum over all of them if every other variable's kink absorbs (Cδ)ⱼ ≤ √(2G·Cⱼⱼ).
func (p *prover) fullBound(c form.Form, effort effort) float64 {
	bound := 0.0
	var free []int
	for range 8 {
		var wanted []int
		for j, entry := range p.fullDiagonal {
			switch {
			case p.held(j, math.Sqrt(2*bound*entry)*(1+1e-6)):
			case entry > 0:
				wanted = append(wanted, j)
			case p.size(j) != 0:
				return infinity
			}
		}
		if len(wanted) <= len(free) {
			return bound
		}
		free = wanted
		if bound = max(bound, p.subsetBound(c, free, effort)); !(bound < infinity) {
			break
		}
	}
	return infinity
}

// blockBound serves where C is too large to factor, and its diagonal terms D miss a few
// variables U, such as an intercept. With the other terms R and T = Σ Rⱼⱼ/Dⱼ outside U,
// C ⪰ blockdiag(D/2, R_UU/(1 + 2T)). covered is the bound from D.
func (p *prover) blockBound(rest form.Form, covered float64, effort effort) float64 {
	var missed []int
	trace := 0.0
	for j, c := range p.diagonal {
		switch {
		case c > 0:
			trace += p.fullDiagonal[j] / c
		case p.fullDiagonal[j] > 0:
			missed = append(missed, j)
		case p.size(j) != 0:
			return infinity
		}
	}
	if trace == 0 || p.Dim <= largestFactor {
		return infinity
	}
	return 2*covered + (1+2*trace)*(1+1e-6)*p.subsetBound(rest, missed, effort)
}

// subsetBound bounds ½rᵀC⁻¹r on a subset of the variables.
func (p *prover) subsetBound(c form.Form, members []int, effort effort) float64 {
	if len(members) > min(largestFactor, c.Rank()) {
		return infinity
	}
	bound := infinity
	for kind := byCholesky; kind <= effort; kind++ {
		known := &p.certificates[kind]
		if *known == nil || !slices.Equal((*known).on.Members, members) {
			*known = certify(c, form.NewSubset(p.Dim, members).Watched(p.watch), p.fullDiagonal, kind)
		}
		bound = min(bound, (*known).bound(p.residual, p.doubt))
	}
	return bound
}
