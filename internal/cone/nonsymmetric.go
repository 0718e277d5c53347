package cone

import "math"

// triple is a point of a cone of three dimensions.
type triple = [3]float64

// geometry is what distinguishes the cones of three dimensions that are not their own duals.
type geometry interface {
	contains(s triple) bool
	dualContains(u triple) bool
	barrierAt(u triple) barrier
	// conjugate returns the u with −∇F*(u) = s.
	conjugate(s triple) triple
	// inward is a direction into the cone, of a length near 1.
	inward() triple
}

// barrier is F* = −Σ log ψ − Σ weightsᵢ·log|uᵢ| at a point u. Each ψ is concave with the Hessian
// −k·vvᵀ, where vᵢ = signsᵢ/uᵢ and k is a multiple of Π|uᵢ|^powersᵢ.
type barrier struct {
	u, weights, signs, powers triple
	k                         float64
	count                     int
	psi                       [2]float64
	slopes                    [2]triple
}

// over returns aᵢ/uᵢ, or 0 where aᵢ is.
func (b *barrier) over(a triple) (quotients triple) {
	for i, entry := range a {
		if entry != 0 {
			quotients[i] = entry / b.u[i]
		}
	}
	return quotients
}

// shadow returns −∇F*.
func (b *barrier) shadow() triple {
	s := b.over(b.weights)
	for t := range b.count {
		s = plus(s, 1/b.psi[t], b.slopes[t])
	}
	return s
}

// root returns the G with ∇²F* = G·Gᵀ.
func (b *barrier) root() (g root) {
	v, bend := b.over(b.signs), 0.0
	for t := range b.count {
		bend += b.k / b.psi[t]
		slope := plus(triple{}, 1/b.psi[t], b.slopes[t])
		g[0][t], g[1][t], g[2][t] = slope[0], slope[1], slope[2]
	}
	bend = math.Sqrt(bend)
	for i, weight := range b.weights {
		g[i][2] = bend * v[i]
		if weight != 0 {
			g[i][3+i] = math.Sqrt(weight) / b.u[i]
		}
	}
	return g
}

// third returns the gradient by u of pᵀ∇²F*q.
func (b *barrier) third(p, q triple) (sum triple) {
	v, logSlopes, weights := b.over(b.signs), b.over(b.powers), b.over(b.weights)
	vp, vq := dot3(v, p), dot3(v, q)
	var turning triple
	for i := range sum {
		if v[i] != 0 {
			turning[i] = logSlopes[i]*vp*vq - v[i]*(p[i]/b.u[i]*vq+q[i]/b.u[i]*vp)
		}
		if weights[i] != 0 {
			sum[i] = -2 * weights[i] * (p[i] / b.u[i]) * (q[i] / b.u[i])
		}
	}
	for t := range b.count {
		slope, bend := plus(triple{}, 1/b.psi[t], b.slopes[t]), b.k/b.psi[t]
		gp, gq := dot3(slope, p), dot3(slope, q)
		sum = plus(sum, -bend*(vp*gq+vq*gp), v)
		sum = plus(sum, -2*gp*gq-bend*vp*vq, slope)
		sum = plus(sum, bend, turning)
	}
	return sum
}

func plus(a triple, factor float64, b triple) triple {
	return triple{a[0] + factor*b[0], a[1] + factor*b[1], a[2] + factor*b[2]}
}

func dot3(a, b triple) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

// nonsymmetric gives a geometry the scaling and the corrector of Dahl and Andersen (2022).
type nonsymmetric struct{ geometry }

func (nonsymmetric) Degree() float64 { return 3 }

func (k nonsymmetric) Centre(s, u []float64, unit, mu float64) {
	distance := unit
	for distance < math.MaxFloat64/8 && !k.contains(plus(triple(s), distance/2, k.inward())) {
		distance *= 2
	}
	moved := plus(triple(s), distance, k.inward())
	central := plus(triple{}, mu, k.conjugate(moved))
	copy(s, moved[:])
	copy(u, central[:])
}

func (nonsymmetric) NewScaling(d []float64) Scaling { return newDense(d, 0) }

// Scale updates μ·∇²F* as BFGS does, so that it takes u to s and the conjugate of s to that of u.
// Near the central path the second condition is lost in rounding, and all but holds anyway.
func (k nonsymmetric) Scale(h *Scaling, slack, multiplier []float64) {
	const offCentre = 1e-3
	s, u := triple(slack), triple(multiplier)
	b, mu := k.barrierAt(u), max(dot3(s, u)/3, roundoff*math.Abs(s[0]*u[0]))
	g, ds, du := b.root(), plus(s, -mu, b.shadow()), plus(u, -mu, k.conjugate(s))
	g.projectOut(u)
	secant := 0.0
	if product := dot3(ds, du); product > offCentre*3*mu {
		g.projectOut(du)
		secant = 1 / math.Sqrt(product)
	}
	size, ofSlack := math.Sqrt(mu), 1/math.Sqrt(3*mu)
	for i := range g {
		for c := range rootWidth {
			g[i][c] *= size
		}
		g[i][rootWidth] = ofSlack * s[i]
		if secant > 0 {
			g[i][rootWidth+1] = secant * ds[i]
		}
	}
	g.factor((*[9]float64)(h.T()), (*[9]float64)(h.inverse()), (*triple)(h.D))
}

// Target takes −½∇³F*[Δu, ∇²F*⁻¹Δs] as the second-order term.
func (k nonsymmetric) Target(dst []float64, _ *Scaling, u, ds, du []float64, mu, share float64) {
	b := k.barrierAt(triple(u))
	target := plus(triple{}, mu, b.shadow())
	if share != 0 {
		target = plus(target, share/2, b.third(triple(du), b.solve(triple(ds))))
	}
	copy(dst, target[:])
}

// solve returns ∇²F*⁻¹·y.
func (b *barrier) solve(y triple) (x triple) {
	var t, inverse [9]float64
	var d triple
	g := b.root()
	g.factor(&t, &inverse, &d)
	for i, pivot := range d {
		row := triple(t[3*i:])
		x = plus(x, dot3(row, y)/pivot, row)
	}
	return x
}

func (k nonsymmetric) PrimalStep(s, ds []float64, limit float64) float64 {
	return lastInside(k.contains, triple(s), triple(ds), limit)
}

func (k nonsymmetric) DualStep(u, du []float64, limit float64) float64 {
	return lastInside(k.dualContains, triple(u), triple(du), limit)
}

// lastInside finds the boundary by halving.
func lastInside(contains func(triple) bool, x, d triple, limit float64) float64 {
	const shortest, halvings = 1e-20, 12
	limit = min(limit, math.MaxFloat64)
	inside, outside := limit, limit
	for !contains(plus(x, inside, d)) {
		if !(inside >= shortest) {
			return 0
		}
		inside, outside = inside/2, inside
	}
	for k := 0; k < halvings && inside < outside; k++ {
		if middle := (inside + outside) / 2; contains(plus(x, middle, d)) {
			inside = middle
		} else {
			outside = middle
		}
	}
	return inside
}

// LeastProduct is 3/(∇F(s)ᵀ∇F*(u)), a harmonic mean.
func (k nonsymmetric) LeastProduct(s, u []float64) float64 {
	if !k.contains(triple(s)) || !k.dualContains(triple(u)) {
		return 0
	}
	b := k.barrierAt(triple(u))
	return 3 / dot3(b.shadow(), k.conjugate(triple(s)))
}
