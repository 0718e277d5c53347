package solver_test

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/solver"
)

// plantedMatrices is a semidefinite programme of whole numbers times powers of two, so its answer is exact. It is
//
//	minimise cᵀx subject to F₀ + ΣxᵢFᵢ ⪰ 0,   or   minimise tr(F₀·X) subject to tr(Fᵢ·X) = cᵢ, X ⪰ 0.
type plantedMatrices struct {
	kind, extra string
	isStandard  bool
	// s and u are complementary, and are the slack and the multiplier of the first form at x.
	s, u *mat.Dense
	f    []*mat.Dense
	c, x []float64

	status  solver.Status
	optimum float64
}

// The regular kinds have an interior on both sides, or a definite certificate.
var (
	regularKinds  = []string{"regular", "low rank", "not strictly complementary", "dependent", "infeasible", "unbounded"}
	singularKinds = []string{"any", "no interior", "no dual interior", "barely infeasible"}
)

func plantMatrices(random chance) *plantedMatrices {
	n := 2 + random.IntN(6)
	p := &plantedMatrices{kind: pick(random, pick(random, regularKinds, singularKinds)...), isStandard: random.oneIn(2), status: solver.Optimal}
	rank := 1 + random.IntN(n-1)
	ofS, ofU := make([]float64, n), make([]float64, n)
	for i := range n {
		switch value := float64(1 + random.IntN(4)); {
		case p.kind == "low rank" && (i == 0) == p.isStandard, p.kind != "low rank" && i < rank:
			ofU[i] = value
		case p.kind != "not strictly complementary" || i > rank:
			ofS[i] = value
		}
	}
	basis, inverse := drawUnimodular(random, n)
	p.s, p.u = congruent(basis, ofS), congruent(mat.DenseCopyOf(inverse.T()), ofU)
	for range 1 + random.IntN(n*(n+1)/2-1) {
		p.f, p.x = append(p.f, drawSymmetric(random, n)), append(p.x, float64(random.IntN(7)-3))
	}
	p.complete(random, congruent(basis, ones(n)), congruent(mat.DenseCopyOf(inverse.T()), ones(n)))
	if p.status == solver.Optimal && random.oneIn(2) {
		p.extra = pick(random, "squares", "exponentials", "ball", "bounds", "kinks")
	}
	return p
}

func ones(n int) []float64 {
	return slices.Repeat([]float64{1}, n)
}

// complete gives the problem its kind, its costs and its constant. The two matrices are definite.
func (p *plantedMatrices) complete(random chance, likeS, likeU *mat.Dense) {
	slack, multiplier := mat.DenseCopyOf(p.s), mat.DenseCopyOf(p.u)
	// The forms are each other's duals.
	lacksPoint := (p.kind == "unbounded") == p.isStandard
	if p.kind == "regular" || p.kind == "low rank" || p.kind == "dependent" || p.kind == "not strictly complementary" {
		// F₁ leads into the cone, and no Fᵢ sees the way from u to a definite matrix.
		p.f[0] = likeS
		p.makeOrthogonal(combined(inner(likeS, p.u), likeU, -inner(likeS, likeU), p.u), p.s)
	}
	switch {
	case p.kind == "dependent":
		p.f, p.x = append(p.f, combined(2, p.f[0], -1, p.f[len(p.f)-1])), append(p.x, 0)
	case p.kind == "no interior" && !p.isStandard, p.kind == "no dual interior" && p.isStandard:
		p.makeOrthogonal(p.u, likeS)
	case strings.HasPrefix(p.kind, "no "):
		p.f[0] = mat.DenseCopyOf(p.s)
	case !strings.HasSuffix(p.kind, "infeasible") && p.kind != "unbounded":
	case lacksPoint:
		certificate := likeU
		if p.kind == "barely infeasible" {
			certificate = p.u
		}
		p.makeOrthogonal(certificate, likeS)
		slack, multiplier = combined(1, slack, -math.Floor(1+inner(certificate, slack)), likeS), likeU
	default:
		p.f[0] = likeS
		if p.kind == "barely infeasible" {
			p.f[0] = mat.DenseCopyOf(p.s)
		}
		slack, multiplier = likeS, combined(1, multiplier, -math.Floor(1+inner(p.f[0], multiplier)), likeU)
	}
	if p.kind == "unbounded" {
		p.status = solver.Unbounded
	} else if strings.HasSuffix(p.kind, "infeasible") {
		p.status = solver.Infeasible
	}
	for i, f := range p.f {
		unit := math.Ldexp(1, pick(random, 0, 0, 0, random.IntN(17)-8))
		p.f[i], p.x[i] = combined(unit, f, 0, f), p.x[i]/unit
		slack, p.c = combined(1, slack, -p.x[i], p.f[i]), append(p.c, inner(p.f[i], multiplier))
	}
	p.f, p.optimum = append([]*mat.Dense{slack}, p.f...), floats.Dot(p.c, p.x)
	if p.isStandard {
		p.optimum = -p.optimum
	}
}

// makeOrthogonal gives each Fᵢ the product 0 with a matrix, by a multiple of another.
func (p *plantedMatrices) makeOrthogonal(to, by *mat.Dense) {
	for i, f := range p.f {
		p.f[i] = combined(inner(to, by), f, -inner(to, f), by)
	}
}

func inner(a, b *mat.Dense) float64 { return floats.Dot(a.RawMatrix().Data, b.RawMatrix().Data) }

func combined(alpha float64, a *mat.Dense, beta float64, b *mat.Dense) *mat.Dense {
	var sum mat.Dense
	sum.Apply(func(i, j int, entry float64) float64 { return alpha*entry + beta*b.At(i, j) }, a)
	return &sum
}

func congruent(basis *mat.Dense, diagonal []float64) *mat.Dense {
	var product mat.Dense
	product.Product(basis.T(), mat.NewDiagDense(len(diagonal), diagonal), basis)
	return &product
}

// drawUnimodular returns a matrix of whole numbers whose inverse is one too.
func drawUnimodular(random chance, n int) (basis, inverse *mat.Dense) {
	basis, inverse = mat.DenseCopyOf(mat.NewDiagDense(n, ones(n))), mat.DenseCopyOf(mat.NewDiagDense(n, ones(n)))
	for range random.IntN(2 * n) {
		i, j, sign := random.IntN(n), random.IntN(n), pick(random, -1.0, 1.0)
		for k := 0; k < n && i != j; k++ {
			basis.Set(i, k, basis.At(i, k)+sign*basis.At(j, k))
			inverse.Set(k, j, inverse.At(k, j)-sign*inverse.At(k, i))
		}
	}
	return basis, inverse
}

func drawSymmetric(random chance, n int) *mat.Dense {
	f := mat.NewDense(n, n, nil)
	for range pick(random, 1, 2, n, n*n) {
		i, j, value := random.IntN(n), random.IntN(n), float64(1+random.IntN(3))*pick(random, -1.0, 1.0)
		f.Set(i, j, value)
		f.Set(j, i, value)
	}
	return f
}

func matrixLiteral(a *mat.Dense) string {
	var rows []string
	for i := range a.RawMatrix().Rows {
		rows = append(rows, literal(a.RawRowView(i)))
	}
	return "[" + strings.Join(rows, ", ") + "]"
}

// source adds a term or a constraint that leaves the planted point and its prices as they are.
func (p *plantedMatrices) source() string {
	var text strings.Builder
	for i, f := range p.f {
		fmt.Fprintf(&text, "data F%d = %s\n", i, matrixLiteral(f))
	}
	n, constraints := p.s.RawMatrix().Rows, "cone: F0"
	objective, distance := "sum(c .* x)", "(x - best)"
	if p.isStandard {
		fmt.Fprintf(&text, "data best = %s\nvar X[%d, %d] symmetric\n", matrixLiteral(p.u), n, n)
		objective, distance, constraints = "trace(F0*X)", "(X - best)", "cone: X >> 0"
	} else {
		fmt.Fprintf(&text, "data best = %s\ndata c = %s\nvar x[%d]\n", literal(p.x), literal(p.c), len(p.c))
	}
	for i, c := range p.c {
		if p.isStandard {
			constraints += fmt.Sprintf(", e%d: trace(F%d*X) == %v", i+1, i+1, c)
		} else {
			constraints += fmt.Sprintf(" + x[%d]*F%d", i+1, i+1)
		}
	}
	if !p.isStandard {
		constraints += " >> 0"
	}
	objective += map[string]string{
		"squares": " + sum_squares" + distance, "kinks": " + sum(pos(abs" + distance + " - 1))",
		"exponentials": " + sum(exp" + distance + " - " + distance + " - 1)",
	}[p.extra]
	constraints += map[string]string{"ball": ", sum_squares" + distance + " <= 4", "bounds": ", " + distance + " <= 2"}[p.extra]
	return text.String() + "minimize " + objective + "\nsubject to " + constraints + "\n"
}
