package cone

import (
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
)

// Exponential is the closure of the (x, y, z) with y > 0 and y·exp(x/y) ≤ z. Its dual is that of
// the (a, b, c) with a < 0 < c and ψ = b − a − a·log(−c/a) ≥ 0.
func Exponential() Cone { return exponential{nonsymmetric{exponentialGeometry{}}} }

type exponential struct{ nonsymmetric }

type exponentialGeometry struct{}

func (exponentialGeometry) inward() triple { return triple{-1, 0.5, 1.25} }

func exponentialMargin(s triple) float64 { return kernel.Log(s[2]/s[1]) - s[0]/s[1] }

func (exponentialGeometry) contains(s triple) bool {
	return s[1] > 0 && s[2] > 0 && exponentialMargin(s) > 0
}

func (exponentialGeometry) dualContains(u triple) bool {
	return u[0] < 0 && u[2] > 0 && u[1]-u[0]-u[0]*kernel.Log(-u[2]/u[0]) > 0
}

// barrierAt gives F* = −log ψ − log(−a) − log c.
func (exponentialGeometry) barrierAt(u triple) barrier {
	a, b, c := u[0], u[1], u[2]
	log := kernel.Log(-c / a)
	return barrier{
		u: u, weights: triple{1, 0, 1}, signs: triple{1, 0, -1}, powers: triple{1, 0, 0}, k: -a,
		count: 1, psi: [2]float64{max(b-a-a*log, -roundoff*a)}, slopes: [2]triple{{-log, 1, -a / c}},
	}
}

// conjugate solves ω + log(1 + ω) = log(z/y) − x/y for ω = −1/(a·y), by Newton's method from below.
func (exponentialGeometry) conjugate(s triple) triple {
	const mostSteps, settled = 20, 1e-9
	y, z, margin := s[1], s[2], max(exponentialMargin(s), roundoff)
	omega := max(margin/2, margin-math.Log1p(margin))
	for range mostSteps {
		step := (margin - omega - math.Log1p(omega)) * (1 + omega) / (2 + omega)
		omega += step
		if math.Abs(step) <= settled*omega {
			break
		}
	}
	a := -1 / (omega * y)
	return triple{a, 2/y + a*(1-s[0]/y), (1 + 1/omega) / z}
}

// Room lets each entry take a quarter of ψ. Over changes of a and c by the share δ ≤ ¼, the
// logarithm changes by less than 4δ.
func (exponential) Room(room, u []float64) bool {
	a, b, c := u[0], u[1], u[2]
	clear(room)
	if a == 0 {
		room[1], room[2] = b, c
		return b >= 0 && c >= 0
	}
	log := kernel.Log(-c / a)
	size := -a * (2 + math.Abs(log))
	psi := b - a - a*log - 8*roundoff*(size+math.Abs(b))
	if !(a < 0 && c > 0 && psi >= 0 && size < math.Inf(1)) {
		return false
	}
	room[0], room[1], room[2] = -a*min(psi/(4*size), 0.25), psi/4, c*min(psi/(-8*a), 0.25)
	return true
}

// Encloses tries both ends of y, in which y·log(z/y) is concave.
func (exponential) Encloses(s, radius []float64) bool {
	_, x := ends(s[0], radius[0])
	lowY, highY := ends(s[1], radius[1])
	z, _ := ends(s[2], radius[2])
	holds := func(y float64) bool {
		log := kernel.Log(z) - kernel.Log(y)
		return y > 0 && y*(log-8*roundoff*(1+math.Abs(kernel.Log(z))+math.Abs(kernel.Log(y)))) >= x
	}
	return z > 0 && holds(lowY) && holds(highY)
}

func (exponential) IsCorner(i int) bool { return i > 0 }

// Face uses that z = 0 needs y = 0, and that y = 0 leaves x ≤ 0 ≤ z.
func (exponential) Face(ranges []Range) bool {
	x, y, z := &ranges[0], &ranges[1], &ranges[2]
	y.atLeastZero()
	z.atLeastZero()
	if *z == Zero {
		y.holdAtZero()
	}
	if *y != Zero {
		return false
	}
	x.atMostZero()
	return true
}
