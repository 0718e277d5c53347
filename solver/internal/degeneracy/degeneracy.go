// Package degeneracy finds the multipliers that are not unique. If the gradients of the binding rows
// are dependent, Jᵀv = 0, then u + εv fits as well as u. The projection of a random vector on all such v
// is not 0 exactly where some v is not.
package degeneracy

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/conic"
	"github.com/local-curvature/lcdc/solver/internal/kkt"
)

// tight is the share of its terms within which a row binds, and visible the least entry of v that counts.
const tight, visible = 1e-9, 1e-5

// softest is the share of its scale with which each variable resists. With less, the pivots of long
// dependent rows, which are eliminated after the variables, are lost in rounding.
const softest = 1e-13

// Solution is an optimum of a programme.
type Solution struct {
	*conic.Programme
	// Original holds the bounds and kinks of the variables before the presolve, and Removed the rows that it took.
	Original []model.Hinge
	Removed  []int
	X, U     []float64
	// Gap is that of the iterate.
	Gap float64
	// Binding marks those of the other scalar rows that are 0, and the rows of the cones with a multiplier.
	Binding []bool
	// Jacobians are those of the Blocks.
	Jacobians []*linear.Map
	// Scale and RowScale are as in kkt.Values.
	Scale, RowScale []float64
}

// BindCones marks the cones whose multipliers are larger than an interior point with the given gap leaves them.
func (s *Solution) BindCones(u []float64, gap float64) {
	for k := range s.Cones {
		cone := &s.Cones[k]
		s.Binding[cone.First] = cone.Dot(u, u) > gap*s.RowScale[cone.First]
	}
}

// ByName returns a function that finds the positions of such multipliers in the model's named constraints.
func ByName(s Solution, m *model.Model, watch form.Watch) func() map[string][]int {
	return func() map[string][]int {
		rows, bounds := Find(s, watch)
		return m.Entries(s.OfConstraints(rows, len(m.Constraints)), bounds[:m.Dim], true)
	}
}

// Find returns 1 for each row whose multiplier is not unique, and 0 for the others. For the bounds of
// the variables it does the same, with the sign of their multipliers.
func Find(s Solution, watch form.Watch) (rows, bounds []float64) {
	faces := s.faces()
	j, d, weights := s.bindingRows()
	absent := make([]bool, len(d))
	for i := range absent {
		absent[i] = j.Starts[i] == j.Starts[i+1]
	}
	held := s.heldVariables()
	for _, column := range held {
		j.Columns, j.Values, j.Starts = append(j.Columns, int32(column)), append(j.Values, 1), append(j.Starts, len(j.Values)+1)
		d, weights, absent = append(d, 1/s.Scale[column]), append(weights, s.Scale[column]), append(absent, false)
	}
	for _, f := range faces {
		j.Columns, j.Values, j.Starts = append(j.Columns, f.columns...), append(j.Values, f.values...), append(j.Starts, len(j.Values)+len(f.values))
		d, weights, absent = append(d, f.squares), append(weights, 1/f.squares), append(absent, false)
	}
	system := kkt.New(kkt.Structure{J: j, Absent: absent, On: form.All(s.Dim).Watched(watch), Split: s.Split})
	values := kkt.Values{
		Form: form.Form{Dim: s.Dim}, Diagonal: linear.Of(s.Scale).Scaled(softest).Expand(linear.Make(s.Dim), 0),
		D: d, Scale: s.Scale, RowScale: weights, Definite: true, Accuracy: math.Inf(1),
	}
	for k, b := range s.Blocks {
		values.Blocks = append(values.Blocks, kkt.Block{Map: s.Jacobians[k], First: b.First})
	}
	system.Factor(values)

	random, v := rand.New(rand.NewPCG(1, 2)), linear.Make(len(d))
	for i := range v {
		v[i] = (1 + random.Float64()) * math.Sqrt(weights[i])
	}
	for range 2 { // the second projection removes what the regularisation left of the first
		for i := range v {
			v[i] *= -d[i]
			if math.IsInf(d[i], 1) {
				v[i] = 0
			}
		}
		system.Solve(linear.Make(s.Dim), v, false)
	}

	rows, bounds = linear.Make(s.Limits), linear.Make(s.Dim)
	for i := range v {
		switch {
		case !(math.Abs(v[i]) > visible*math.Sqrt(weights[i])):
		case i < s.Limits:
			rows[i] = 1
		case i >= s.Limits+len(held):
			rows[faces[i-s.Limits-len(held)].first] = 1
		case s.X[held[i-s.Limits]] == s.Original[held[i-s.Limits]].Lower:
			bounds[held[i-s.Limits]] = -1
		default:
			bounds[held[i-s.Limits]] = 1
		}
	}
	return rows, bounds
}

// bindingRows returns J with each row's D and weight. A cone gives one row, the normal of its boundary.
func (s *Solution) bindingRows() (j *conic.Matrix, d, weights []float64) {
	for _, i := range s.Removed {
		s.Binding[i] = s.isTight(i)
	}
	j = &conic.Matrix{Width: s.Dim, Starts: []int{0}}
	d, weights = slices.Repeat([]float64{math.Inf(1)}, s.Limits), slices.Clone(s.RowScale[:s.Limits])
	cones, sums := s.Cones, linear.Make(s.Dim)
	for i := range s.Limits {
		first := len(j.Columns)
		add := func(row int, factor float64) {
			columns, _ := s.A.Row(row)
			j.Columns = append(j.Columns, columns...)
			s.A.AddRow(sums, factor, row)
		}
		if len(cones) > 0 && cones[0].First == i {
			for row := i; row < cones[0].End && s.Binding[i] && cones[0].Split() == nil; row++ {
				add(row, s.U[row])
			}
			cones = cones[1:]
		} else if s.Binding[i] && !s.InCone[i] {
			add(i, 1)
			d[i] = 1 / weights[i]
		}
		slices.Sort(j.Columns[first:])
		j.Columns = j.Columns[:first+len(slices.Compact(j.Columns[first:]))]
		squares := 0.0
		for _, column := range j.Columns[first:] {
			j.Values, squares = append(j.Values, sums[column]), squares+sums[column]*sums[column]/s.Scale[column]
			sums[column] = 0
		}
		j.Starts = append(j.Starts, len(j.Columns))
		if squares > 0 {
			d[i], weights[i] = squares, 1/squares
		}
	}
	return j, d, weights
}

func (s *Solution) isTight(i int) bool {
	return math.Abs(s.A.Dot(i, s.X)+s.Offset[i]) <= tight*s.Size(i, s.X)
}

// heldVariables lists those that lie on a bound or a kink.
func (s *Solution) heldVariables() (held []int) {
	for j, h := range s.Original {
		if x := s.X[j]; x == h.Lower || x == h.Upper || x == h.Kink && h.Left != h.Right {
			held = append(held, j)
		}
	}
	return held
}
