package cone

import (
	"math"
	"testing"
)

func TestExponential(t *testing.T) {
	inside := func(s []float64) bool {
		x, y, z := s[0], s[1], s[2]
		return y > 0 && z > 0 && x <= y*math.Log(z/y) || y == 0 && x <= 0 && z >= 0
	}
	// (a, b, c) lies in the dual if (a − b, −a, c) lies in the cone.
	dualInside := func(u []float64) bool { return inside([]float64{u[0] - u[1], -u[0], u[2]}) }
	barrier := func(u []float64) float64 {
		a, b, c := u[0], u[1], u[2]
		return -math.Log(b-a-a*math.Log(-c/a)) - math.Log(-a) - math.Log(c)
	}
	specimen{Exponential(), 3, inside, dualInside, barrier}.keepsItsPromises(t)
}

func TestFacesOfTheExponentialCone(t *testing.T) {
	checkFace(t, Exponential(), []Range{Free, notPositive, Free}, []Range{notPositive, Zero, notNegative})
	checkFace(t, Exponential(), []Range{Free, Free, notPositive}, []Range{notPositive, Zero, Zero})
}

func TestPointsFarOutsideTheDualExponentialConeHaveNoRoom(t *testing.T) {
	for _, u := range [][]float64{{1, 5, 1}, {1, 5, -1}, {-1, 5, 0}, {-1e300, 1, 1e-300}, {-1e-300, -1, 1e300}} {
		if Exponential().Room(make([]float64, 3), u) {
			t.Errorf("%v is taken to lie in the dual", u)
		}
	}
}
