package dual

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// mostFree is how many variables may lack curvature. Each adds an equation on the multipliers.
const mostFree = 4

// lagrangian keeps the step d that minimises gᵀd + ½Σcⱼdⱼ² + Σuᵢtᵢ, with t = offsets + A·d, as the
// multipliers u change. In z = √c∘d a change of uᵢ moves z along row i of A/√c.
type lagrangian struct {
	rows    *matrix.CSR
	offsets []float64
	// stiffness is the squared length of each row: how fast t falls as u rises.
	stiffness []float64
	z, scale  []float64
	// A free variable has a proximal term in place of c, whose centre follows it, as in the method
	// of multipliers.
	free    []int
	centres []float64
}

// freeVariables lists those without curvature, and reports whether they are few enough.
func freeVariables(curvature []float64) (free []int, few bool) {
	for j, c := range curvature {
		if !(c > system.Tiny) {
			if free = append(free, j); len(free) > mostFree {
				return nil, false
			}
		}
	}
	return free, len(free) < len(curvature)
}

// newLagrangian starts at u = 0, with the parts of A one below the other.
func newLagrangian(parts []*matrix.CSR, offsets, gradient, curvature []float64) *lagrangian {
	// A free variable gets this share of the rows' stiffness: enough to move, and too little to slow them.
	const freeShare = 0.005
	l := &lagrangian{offsets: offsets, z: make([]float64, len(curvature)), scale: make([]float64, len(curvature))}
	l.free, _ = freeVariables(curvature)
	l.centres = make([]float64, len(l.free))
	for j, c := range curvature {
		if c > system.Tiny {
			l.scale[j] = 1 / math.Sqrt(c)
		}
	}
	if len(l.free) > 0 {
		squares, stiffness := columnSquares(parts, len(curvature)), 0.0
		for j, scale := range l.scale {
			stiffness += squares[j] * scale * scale
		}
		for _, j := range l.free {
			if squares[j] > 0 {
				l.scale[j] = math.Sqrt(freeShare * stiffness / squares[j])
			}
		}
	}
	for j, g := range gradient {
		l.z[j] = -g * l.scale[j]
	}
	l.stack(parts)
	return l
}

func columnSquares(parts []*matrix.CSR, width int) []float64 {
	squares := make([]float64, width)
	for _, part := range parts {
		rows, _ := part.Dims()
		part.AddGramDiagonal(squares, slices.Repeat([]float64{1}, rows), 0, rows)
	}
	return squares
}

// stack writes out A/√c.
func (l *lagrangian) stack(parts []*matrix.CSR) {
	entries := 0
	for _, part := range parts {
		entries += part.Stored()
	}
	starts, columns, values := make([]int, 1, len(l.offsets)+1), make([]int32, 0, entries), make([]float64, entries)
	l.stiffness = make([]float64, 0, len(l.offsets))
	for _, part := range parts {
		rows, _ := part.Dims()
		for i := range rows {
			from, row := part.Row(i)
			scaled, squares := values[len(columns):][:len(from)], 0.0
			for k, j := range from {
				scaled[k] = row[k] * l.scale[j]
				squares += scaled[k] * scaled[k]
			}
			columns = append(columns, from...)
			starts, l.stiffness = append(starts, len(columns)), append(l.stiffness, squares)
		}
	}
	l.rows = matrix.NewCSR(len(l.offsets), len(l.z), starts, columns, values)
}

// expect fetches a row that is soon to be read. In a random order, waiting for it would take most of the time.
func (l *lagrangian) expect(i int) { kernel.Prefetch(l.rows.Row(i)) }

// argument returns tᵢ.
func (l *lagrangian) argument(i int) float64 { return l.offsets[i] + l.rows.Dot(i, l.z) }

// raise follows a change of uᵢ.
func (l *lagrangian) raise(i int, change float64) { l.rows.AddRow(l.z, -change, i) }

// recentre moves the centres to the free variables. It returns their part of the duality gap.
func (l *lagrangian) recentre() (gap float64) {
	for k, j := range l.free {
		shift := l.z[j] - l.centres[k]
		l.centres[k], l.z[j] = l.z[j], l.z[j]+shift
		gap += math.Abs(shift * l.z[j])
	}
	return gap
}

// step writes d.
func (l *lagrangian) step(d []float64) {
	for j, z := range l.z {
		d[j] = z * l.scale[j]
	}
}

// energy returns ½Σcⱼdⱼ².
func (l *lagrangian) energy() float64 {
	sum, from := 0.0, 0
	for _, j := range l.free {
		sum, from = sum+kernel.Dot(l.z[from:j], l.z[from:j]), j+1
	}
	return (sum + kernel.Dot(l.z[from:], l.z[from:])) / 2
}
