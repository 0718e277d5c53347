package cone

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func symmetric(n int, rows []float64, offDiagonal float64) *mat.SymDense {
	a := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i {
			a.SetSym(i, j, offDiagonal*rows[i*(i+1)/2+j])
		}
		a.SetSym(i, i, rows[i*(i+1)/2+i])
	}
	return a
}

func isDefinite(a *mat.SymDense) bool { return new(mat.Cholesky).Factorize(a) }

func semidefiniteSpecimen(n int) specimen {
	return specimen{
		Cone: Semidefinite{Order: n}, dim: n * (n + 1) / 2,
		inside:     func(s []float64) bool { return isDefinite(symmetric(n, s, 1)) },
		dualInside: func(u []float64) bool { return isDefinite(symmetric(n, u, 0.5)) },
		barrier:    func(u []float64) float64 { return -math.Log(mat.Det(symmetric(n, u, 0.5))) },
	}
}

func TestSemidefinite(t *testing.T) {
	for _, n := range []int{2, 3} {
		k, d := semidefiniteSpecimen(n), draw{rand.New(rand.NewPCG(1, 1))}
		for trial := 0; trial < 50 && !t.Failed(); trial++ {
			k.stepsReachTheBoundary(t, d)
			k.centreIsOnThePath(t, d)
			k.roomStaysInTheDual(t, d)
		}
	}
	specimen{Cone: Semidefinite{Order: 2}, dim: 3, inside: func(s []float64) bool { return min(s[0], s[2], s[0]*s[2]-s[1]*s[1]) >= 0 }}.faceLosesNoPoint(t)
	checkFace(t, Semidefinite{Order: 2}, []Range{Free, Zero, Free}, []Range{notNegative, Zero, notNegative})
}

func TestSemidefiniteRoomKeepsRowsOfZeros(t *testing.T) {
	room := make([]float64, 6)
	if !(Semidefinite{Order: 3}).Room(room, []float64{2, 0, 0, 1, 0, 2}) || room[1] != 0 || room[2] != 0 || room[4] != 0 || !(room[3] > 0) {
		t.Errorf("the room is %v", room)
	}
	if (Semidefinite{Order: 3}).Room(room, []float64{2, 1e-300, 0, 1, 0, 2}) || !(Semidefinite{Order: 3}).Room(room, make([]float64, 6)) {
		t.Error("a zero on the diagonal needs a row of zeros, and no more")
	}
}

func (d draw) definite(n int) []float64 {
	rows := d.normal(n*(n+1)/2, 1)
	for i := range n {
		rows[diagonalAt(i)] += 4 * math.Sqrt(float64(n))
	}
	return rows
}

// someVectors draws dense ones, sparse ones and those of one entry.
func (d draw) someVectors(e *Elimination, dim int) (whole [][]float64) {
	e.Starts = []int{0}
	for _, share := range []float64{1, 0.6, 0.1, 0.01, 0, 0} {
		v, sure := make([]float64, dim), d.IntN(dim)
		for r := range v {
			if r == sure || d.Float64() < share {
				v[r] = d.NormFloat64()
				e.Rows, e.Values = append(e.Rows, int32(r)), append(e.Values, v[r])
			}
		}
		whole, e.Starts = append(whole, v), append(e.Starts, len(e.Rows))
	}
	return whole
}

func TestOperatorsLineariseThePath(t *testing.T) {
	const mu, share = 0.3, 0.7
	d := draw{rand.New(rand.NewPCG(1, 2))}
	for _, n := range []int{1, 2, 5, 40} {
		for _, e := range []Elimination{{Inverse: true}, {}, {Curved: true}} {
			k, dim := Semidefinite{Order: n}, n*(n+1)/2
			s, u, ds, du := d.definite(n), d.definite(n), d.normal(dim, 1), d.normal(dim, 1)
			h, vectors := k.NewScaling(make([]float64, dim)), d.someVectors(&e, dim)
			h.Operator.Plan(e)
			k.Scale(&h, s, u)
			gram := make([][]float64, len(vectors))
			h.Operator.Factor(Adjustment{}, func(i int, row []float64) { gram[i] = append(gram[i], row...) })

			from, to, image, projected := u, s, make([]float64, dim), make([]float64, len(vectors))
			if e.Inverse {
				from, to = s, u
			}
			if h.Operator.Apply(image, from, nil); !agree(image, to, 1e-10) {
				t.Errorf("order %d, %v %v: K does not map the one side to the other", n, e.Inverse, e.Curved)
			}
			for i := range vectors {
				y, unit := make([]float64, dim), make([]float64, len(vectors))
				unit[i] = 1
				h.Operator.Apply(image, y, unit)
				h.Operator.Project(projected, y)
				for j := i; j < len(vectors); j++ {
					want := floats.Dot(vectors[j], image)
					if size := 1e-10 * floats.Norm(image, 2) * floats.Norm(vectors[j], 2); !(math.Abs(gram[i][j-i]-want) <= size && math.Abs(projected[j]-want) <= size) {
						t.Errorf("order %d, %v %v: entry (%d, %d) is %g and %g, not %g", n, e.Inverse, e.Curved, i, j, gram[i][j-i], projected[j], want)
					}
				}
			}
			k.Target(image, &h, u, ds, du, mu, share)
			if got, want := floats.Dot(image, from), mu*k.Degree()-share*floats.Dot(ds, du); !(math.Abs(got-want) <= 1e-9*float64(dim)) {
				t.Errorf("order %d, %v %v: the target has the product %g, not %g", n, e.Inverse, e.Curved, got, want)
			}
		}
	}
}
