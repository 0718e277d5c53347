package cone

import (
	"fmt"
	"math"
	"testing"
)

func TestPower(t *testing.T) {
	for _, alpha := range []float64{0.02, 0.25, 0.5, 2.0 / 3, 0.95} {
		beta := 1 - alpha
		mean := func(x, y float64) float64 { return math.Pow(x, alpha) * math.Pow(y, beta) }
		inside := func(s []float64) bool { return s[0] >= 0 && s[1] >= 0 && math.Abs(s[2]) <= mean(s[0], s[1]) }
		dualInside := func(u []float64) bool { return inside([]float64{u[0] / alpha, u[1] / beta, u[2]}) }
		barrier := func(u []float64) float64 {
			g := mean(u[0]/alpha, u[1]/beta)
			return -math.Log(g*g-u[2]*u[2]) - beta*math.Log(u[0]) - alpha*math.Log(u[1])
		}
		t.Run(fmt.Sprintf("%.2f", alpha), specimen{Power(alpha), 3, inside, dualInside, barrier}.keepsItsPromises)
	}
}

func TestFacesOfThePowerCone(t *testing.T) {
	checkFace(t, Power(0.3), []Range{notPositive, Free, Free}, []Range{Zero, notNegative, Zero})
	checkFace(t, Power(0.3), []Range{Free, Zero, Free}, []Range{notNegative, Zero, Zero})
	checkFace(t, Power(0.3), []Range{Free, Free, Zero}, []Range{notNegative, notNegative, Zero})
}

func TestPointsFarOutsideTheDualPowerConeHaveNoRoom(t *testing.T) {
	for _, u := range [][]float64{{-1, -1, 0.5}, {0, 1, 1e-300}, {1, 0, 1e-300}, {1e300, 1e-300, 1}, {1e-300, 1e300, 1e200}} {
		if Power(0.3).Room(make([]float64, 3), u) {
			t.Errorf("%v is taken to lie in the dual", u)
		}
	}
}
