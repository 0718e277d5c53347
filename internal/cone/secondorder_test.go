package cone

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestSecondOrder(t *testing.T) {
	inside := func(v []float64) bool { return floats.Norm(v[1:], 2) <= v[0] }
	barrier := func(u []float64) float64 { return -math.Log(u[0]*u[0]-floats.Dot(u[1:], u[1:])) / 2 }
	for _, dim := range []int{2, 3, longestDense, longestDense + 1, 20} {
		t.Run(fmt.Sprint(dim), specimen{SecondOrder{}, dim, inside, inside, barrier}.keepsItsPromises)
	}
}

func TestAHeadHeldAtZeroLeavesTheOrigin(t *testing.T) {
	checkFace(t, SecondOrder{}, []Range{notPositive, Free, notNegative}, []Range{Zero, Zero, Zero})
}

func TestATailWhoseSquaresUnderflowOrOverflowHasNoRoom(t *testing.T) {
	for _, u := range [][]float64{{0, 1e-200, 0}, {1e-201, 0, 1e-200}, {1e200, 1e200, 1e200}} {
		if (SecondOrder{}).Room(make([]float64, 3), u) {
			t.Errorf("%v is taken to lie in the cone", u)
		}
	}
}
