package cone

import (
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
)

// Power is the cone of the (x, y, z) with x, y ≥ 0 and |z| ≤ x^α·y^(1−α), for 0 < α < 1. Its dual has
// |c| ≤ g for g = (a/α)^α·(b/(1 − α))^(1−α).
func Power(alpha float64) Cone {
	return power{nonsymmetric{powerGeometry{alpha}}, powerGeometry{alpha}}
}

type power struct {
	nonsymmetric
	shape powerGeometry
}

type powerGeometry struct{ alpha float64 }

func (powerGeometry) inward() triple { return triple{1.2, 1.2, 0} }

// mean returns x^α·y^(1−α).
func (k powerGeometry) mean(x, y float64) float64 {
	if k.alpha == 0.5 {
		return math.Sqrt(x) * math.Sqrt(y)
	}
	return y * math.Exp(k.alpha*kernel.Log(x/y))
}

func (k powerGeometry) dualMean(u triple) float64 { return k.mean(u[0]/k.alpha, u[1]/(1-k.alpha)) }

func (k powerGeometry) contains(s triple) bool {
	return s[0] > 0 && s[1] > 0 && math.Abs(s[2]) < k.mean(s[0], s[1])
}

func (k powerGeometry) dualContains(u triple) bool {
	return u[0] > 0 && u[1] > 0 && math.Abs(u[2]) < k.dualMean(u)
}

// barrierAt gives F* = −log(g − c) − log(g + c) − (1 − α)·log a − α·log b.
func (k powerGeometry) barrierAt(u triple) barrier {
	alpha, beta, g := k.alpha, 1-k.alpha, k.dualMean(u)
	byA, byB := alpha*g/u[0], beta*g/u[1]
	return barrier{
		u: u, weights: triple{beta, alpha, 0}, signs: triple{1, -1, 0}, powers: triple{alpha, beta, 0}, k: alpha * beta * g,
		count: 2, psi: [2]float64{max(g-u[2], roundoff*g), max(g+u[2], roundoff*g)}, slopes: [2]triple{{byA, byB, -1}, {byA, byB, 1}},
	}
}

// conjugate finds ω = (g² − c²)/c² by Newton's method on its logarithm. With β = 1 − α,
//
//	α·log(1 + ω(1 + α)/2α) + β·log(1 + ω(1 + β)/2β) − ½·log(1 + ω) = log(x^α·y^β/|z|).
func (k powerGeometry) conjugate(s triple) triple {
	const mostSteps, settled, onAxis = 50, 1e-9, 40
	alpha, beta := k.alpha, 1-k.alpha
	margin := max(kernel.Log(k.mean(s[0], s[1])/math.Abs(s[2])), roundoff)
	if !(margin < onAxis) {
		return triple{(1 + alpha) / s[0], (1 + beta) / s[1], 0}
	}
	p, q, omega := (1+alpha)/(2*alpha), (1+beta)/(2*beta), math.Expm1(2*margin)/2
	for range mostSteps {
		value := alpha*math.Log1p(p*omega) + beta*math.Log1p(q*omega) - math.Log1p(omega)/2
		slope := omega * (alpha*p/(1+p*omega) + beta*q/(1+q*omega) - 0.5/(1+omega))
		step := (margin - value) / slope
		omega *= math.Exp(step)
		if math.Abs(step) <= settled {
			break
		}
	}
	return triple{(2*alpha/omega + 1 + alpha) / s[0], (2*beta/omega + 1 + beta) / s[1], -2 / (omega * s[2])}
}

// Room gives half of g − |c| to c. If a and b both fall by some share, so does g.
func (k power) Room(room, u []float64) bool {
	a, b, c := u[0], u[1], u[2]
	clear(room)
	if c == 0 && (a == 0 || b == 0) {
		room[0], room[1] = a, b
		return a >= 0 && b >= 0
	}
	g := k.shape.dualMean(triple(u))
	slack := g*(1-roundoff*(12+4*math.Abs(kernel.Log(a/b)))) - math.Abs(c)
	if !(a > 0 && b > 0 && slack >= 0 && slack < math.Inf(1)) {
		return false
	}
	share := slack / 2 * (1 - 8*roundoff)
	room[0], room[1], room[2] = a*(share/g), b*(share/g), share
	return true
}

func (k power) Encloses(s, radius []float64) bool {
	x, _ := ends(s[0], radius[0])
	y, _ := ends(s[1], radius[1])
	_, z := ends(math.Abs(s[2]), radius[2])
	return x > 0 && y > 0 && z <= k.shape.mean(x, y)*(1-roundoff*(12+4*math.Abs(kernel.Log(x/y))))
}

func (power) IsCorner(i int) bool { return i < 2 }

// Face uses that x = 0 or y = 0 needs z = 0.
func (power) Face(ranges []Range) bool {
	x, y, z := &ranges[0], &ranges[1], &ranges[2]
	x.atLeastZero()
	y.atLeastZero()
	if *x == Zero || *y == Zero {
		z.holdAtZero()
	}
	return *z == Zero
}
