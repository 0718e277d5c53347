package form

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/spectral"
)

const pencilOrder = 4

// randomCongruence returns a term, and its entries tr(Z·Fⱼ·Z·Fₖ) by their definition.
func randomCongruence(random *rand.Rand, m *linear.Map) (*Congruence, *mat.Dense) {
	var s, z mat.Dense
	root := mat.NewDense(2*pencilOrder, pencilOrder, normals(random, 2*pencilOrder*pencilOrder))
	s.Mul(root.T(), root)
	_ = z.Inverse(&s)
	images, want := make([]mat.Dense, dim), mat.NewDense(dim, dim, nil)
	for j := range images {
		unit, triangle := make([]float64, dim), make([]float64, m.N)
		unit[j] = 1
		m.Apply(triangle, unit, linear.Vec{}, nil)
		images[j].Mul(&z, mat.NewDense(pencilOrder, pencilOrder, spectral.Whole(triangle)))
	}
	want.Apply(func(j, k int, _ float64) float64 {
		var product mat.Dense
		product.Mul(&images[j], &images[k])
		return 3 * product.Trace()
	}, want)
	return &Congruence{Pencil: NewPencil(m, dim), S: s.RawMatrix().Data, Z: z.RawMatrix().Data, Scale: 3}, want
}

func TestACongruenceIsTheHessianOfALogDet(t *testing.T) {
	rows := spectral.Entries(pencilOrder)
	for seed := range 100 {
		random := rand.New(rand.NewPCG(uint64(seed), 3))
		entries, kept := normals(random, rows*dim), random.Float64()
		for at := range entries {
			if random.Float64() > kept*kept {
				entries[at] = 0
			}
		}
		m := linear.NewSource(matrix.ToCSR(matrix.NewDense(rows, dim, dim, entries)), "", nil).Whole()
		term, want := randomCongruence(random, m)
		for _, view := range []Term{term, term.Scaled(1)} {
			f, v, product := Form{Dim: dim, Terms: []Term{view}}, normals(random, dim), make([]float64, dim)
			f.Mul(product, v)
			if !mat.EqualApprox(mat.NewDense(dim, dim, f.Dense(All(dim))), want, 1e-10) {
				t.Errorf("seed %d: wrong entries of a %T", seed, view)
			}
			for j, entry := range f.Diagonal() {
				if math.Abs(entry-want.At(j, j)) > 1e-10 || math.Abs(product[j]-floats.Dot(want.RawRowView(j), v)) > 1e-10 {
					t.Errorf("seed %d: wrong diagonal or product in row %d of a %T", seed, j, view)
				}
			}
		}
	}
}

func TestASymmetricVariableKnowsItsInverseAndItsEntries(t *testing.T) {
	random, rows := rand.New(rand.NewPCG(1, 4)), spectral.Entries(pencilOrder)
	term, _ := randomCongruence(random, linear.Identity(1, rows).Scaled(linear.Uniform(-2), nil))
	f, on := Form{Dim: dim, Terms: []Term{term}}, All(dim)
	s, v, product, back := f.Symmetric(on), normals(random, dim), make([]float64, dim), make([]float64, dim)
	f.Mul(product, v)
	s.Precondition(back, product, on.Members)
	if !floats.EqualApprox(back[1:][:rows], v[1:][:rows], 1e-10) {
		t.Errorf("the inverse gives %v for %v", back, v)
	}
	s.Reset()
	for j, move := range v {
		s.Move(j, move)
	}
	for j, want := range product {
		if math.Abs(s.Pull(j)-want) > 1e-12 {
			t.Errorf("entry %d of the product is %g, not %g", j, want, s.Pull(j))
		}
	}
}
