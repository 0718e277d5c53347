package schur

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/dense"
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/solver/internal/conic"
	"github.com/local-curvature/lcdc/solver/internal/kkt"
)

type patient struct{}

func (patient) Pending() bool { return false }
func (patient) Check()        {}

// specimen has a matrix variable in its first cone, and a matrix inequality in the last few variables in its second.
type specimen struct {
	*rand.Rand
	j      conic.Matrix
	values kkt.Values
	cones  []Cone
}

const order, entries, others = 6, 21, 3

func (s *specimen) addRow(d float64, columns ...int) {
	slices.Sort(columns)
	for _, column := range slices.Compact(columns) {
		s.j.Columns, s.j.Values = append(s.j.Columns, int32(column)), append(s.j.Values, 1+s.Float64())
	}
	s.j.Starts, s.values.D = append(s.j.Starts, len(s.j.Values)), append(s.values.D, d)
}

func (s *specimen) addCone(n int, columns func(r int) []int) {
	first, sides := len(s.values.D), [2][]float64{}
	for r := range dense.Triangle(n) {
		s.addRow(1, columns(r)...)
		sides[0], sides[1] = append(sides[0], s.Float64()), append(sides[1], s.Float64())
	}
	for i := range n {
		sides[0][dense.Triangle(i+1)-1] += float64(n)
		sides[1][dense.Triangle(i+1)-1] += float64(n)
	}
	k := cone.Semidefinite{Order: n}
	h := k.NewScaling(s.values.D[first:])
	k.Scale(&h, sides[0], sides[1])
	s.cones = append(s.cones, Cone{h.Operator, first, len(s.values.D)})
}

func (s *specimen) normal(n int) []float64 {
	v := make([]float64, n)
	for k := range v {
		v[k] = s.NormFloat64()
	}
	return v
}

func TestSolvesOnEitherSide(t *testing.T) {
	const width = entries + others
	for trial := range 40 {
		s := &specimen{Rand: rand.New(rand.NewPCG(1, uint64(trial))), j: conic.Matrix{Width: width, Starts: []int{0}}}
		isCurved, isCrowded := trial%2 == 1, trial%5 == 4
		s.addRow(0, 0, 4, entries)
		s.addRow(0.5, 7)
		s.addRow(math.Inf(1), 7, 8)
		for k := 0; k < entries && isCrowded; k++ {
			s.addRow(2, k)
		}
		s.addCone(order, func(r int) []int {
			if r == 3 && !isCurved {
				return []int{r, 5, entries + 1}
			}
			return []int{r}
		})
		s.addCone(3, func(int) []int { return []int{entries + s.IntN(others), entries + s.IntN(others)} })

		curvature, weights := make([]float64, width), s.cones[0].Weights()
		for r, weight := range weights {
			if _, values := s.j.Row(s.cones[0].First + r); isCurved {
				curvature[r] = 3 * weight * values[0] * values[0]
			}
		}
		curvature[3]++
		curvature[9]++
		sum := &linear.Map{Extent: linear.Single, Blocks: []linear.Block{{Rows: linear.One, Core: &linear.Core{Width: width, Row: s.normal(width)}}}}
		v, rows := &s.values, len(s.values.D)
		v.Form = form.Form{Dim: width, Terms: []form.Term{form.DiagonalTerm(curvature), &form.Gram{Map: sum, Weights: linear.One}}}
		v.Diagonal, v.Errors, v.Accuracy = make([]float64, width), make([]float64, width), 1e-13
		v.Scale, v.RowScale = slices.Repeat([]float64{1}, width), slices.Repeat([]float64{1}, rows)
		const fixed = 2
		on := form.NewSubset(width, slices.Delete(slices.Clone(form.All(width).Members), fixed, fixed+1)).Watched(patient{})
		system := New(kkt.Structure{J: &s.j, Absent: make([]bool, rows), On: on}, s.cones)
		system.Factor(*v)
		if first := system.cones[0]; first.onEquations() == isCrowded || !isCrowded && (first.curvature > 0) != isCurved || system.cones[1].onEquations() {
			t.Errorf("trial %d: the wrong side", trial)
		}

		a, b := s.normal(width), s.normal(rows)
		x, u, slacks := slices.Clone(a), slices.Clone(b), make([]float64, rows)
		system.Solve(x, u, slacks, false)
		top, bottom := make([]float64, width), make([]float64, rows)
		v.Form.Mul(top, x)
		s.j.AddMulT(top, u)
		top[fixed] = a[fixed] + x[fixed]
		for i := range bottom {
			bottom[i] = s.j.Dot(i, x) + slacks[i]
			if i < s.cones[0].First {
				bottom[i] -= v.D[i] * u[i]
			}
		}
		bottom[2] = b[2] + u[2]
		if !floats.EqualApprox(top, a, 1e-9) || !floats.EqualApprox(bottom, b, 1e-9) {
			t.Errorf("trial %d: the residuals are %g and %g", trial, floats.Distance(top, a, 2), floats.Distance(bottom, b, 2))
		}
		for _, k := range s.cones {
			from, want, got := k.of(u), k.of(slacks), make([]float64, k.End-k.First)
			if k.IsInverse() {
				from, want = want, from
			}
			k.Factor(cone.Adjustment{}, func(int, []float64) {})
			k.Apply(got, from, nil)
			if floats.Scale(-1, got); !floats.EqualApprox(got, want, 1e-9) {
				t.Errorf("trial %d: the slacks are not −H·u", trial)
			}
		}
	}
}
