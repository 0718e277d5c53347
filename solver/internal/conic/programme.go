// Package conic holds the explicit programme on which the interior method works:
//
//	minimise Costᵀx + f(x) + Σⱼ hingeⱼ(xⱼ) + Σᵢ max(Loᵢ·tᵢ, Hiᵢ·tᵢ),   t = A·x + Offset,   −t ∈ K
//
// A is one sparse matrix, however many constraints its rows come from. Large dense blocks of data
// and curved rows stay with the evaluator of f.
package conic

import (
	"math"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/model"
)

var infinity = math.Inf(1)

// Programme is a model.Program with its rows written out.
type Programme struct {
	Source *model.Program
	Dim    int
	// CostError bounds the rounding of Cost.
	Cost, CostError []float64
	// Hinges holds the bounds and kinks of the variables. Outer holds the bounds that are sure: one
	// from the presolve may be rounded, and a cone may imply more.
	Hinges []model.Hinge
	Outer  []cone.Range

	// A has empty rows where the Blocks lie.
	A                   Matrix
	Offset, OffsetError []float64
	// The multiplier of a row lies between Lo and Hi, unless it is InCone.
	Lo, Hi []float64
	InCone []bool
	Cones  []Cone
	Blocks []Block
	// Limits is the first of the rows that repeat the Hinges for the interior method.
	Limits int
	// Places holds the first row of each of the Source's Rows that is in no cone.
	Places []int

	// Open returns an evaluator of f and the Blocks, and Read marks the variables that it reads.
	Open func() model.Evaluator
	Read []bool
	// Split is not nil if some Blocks are.
	Split *cluster.Split
}

// Cone covers the rows [First, End).
type Cone struct {
	cone.Cone
	First, End int
}

// Of returns the cone's entries of a vector over the rows.
func (k *Cone) Of(v []float64) []float64 { return v[k.First:k.End] }

// Split is not nil if the cone's rows, but for the first, are spread over processes.
func (k *Cone) Split() *cluster.Split {
	long, _ := k.Cone.(cone.SecondOrder)
	return long.Split
}

// Dot returns aᵀb over the cone's rows, in all processes.
func (k *Cone) Dot(a, b []float64) float64 {
	tail := kernel.Dot(a[k.First+1:k.End], b[k.First+1:])
	return a[k.First]*b[k.First] + k.Split().SumOf(tail)
}

// Block is some rows that the evaluator computes.
type Block struct {
	model.Rows
	First int
}

// Of returns the block's entries of a vector over the rows.
func (b *Block) Of(v []float64) []float64 { return v[b.First:][:b.N] }

// Rows counts those of this process.
func (p *Programme) Rows() int { return len(p.Lo) }

// IsAbsent reports whether row i has no multiplier that could change.
func (p *Programme) IsAbsent(i int) bool { return p.Lo[i] == p.Hi[i] && !p.InCone[i] }

// IsEquation reports whether row i requires t = 0.
func (p *Programme) IsEquation(i int) bool { return p.Lo[i] == -infinity && p.Hi[i] == infinity }

// IsInequality reports whether row i requires t ≤ 0, or t ≥ 0.
func (p *Programme) IsInequality(i int) bool { return (p.Lo[i] == -infinity) != (p.Hi[i] == infinity) }

// IsKink reports whether row i is a term of the objective.
func (p *Programme) IsKink(i int) bool {
	return p.Lo[i] != p.Hi[i] && p.Lo[i] > -infinity && p.Hi[i] < infinity
}

// Violation is how far t lies where a row that is in no cone forbids it.
func (p *Programme) Violation(i int, t float64) float64 {
	if t > 0 && p.Hi[i] == infinity || t < 0 && p.Lo[i] == -infinity {
		return math.Abs(t)
	}
	return 0
}

// Size is the sum of the magnitudes of the terms of a written row at x.
func (p *Programme) Size(i int, x []float64) float64 {
	columns, values := p.A.Row(i)
	size := math.Abs(p.Offset[i])
	for k, j := range columns {
		size += math.Abs(values[k] * x[j])
	}
	return size
}

// IsFixed reports whether the bounds of variable j meet.
func (p *Programme) IsFixed(j int) bool { return p.Hinges[j].Lower == p.Hinges[j].Upper }

// Limited returns the variable of a row from Limits on.
func (p *Programme) Limited(i int) int { return int(p.A.Columns[p.A.Starts[i]]) }

// Sum adds up what part gives for each stretch of rows, in all processes.
func (p *Programme) Sum(part func(first, end int) float64) float64 {
	shared, own, next := 0.0, 0.0, 0
	for k := range p.Blocks {
		if b := &p.Blocks[k]; b.Split != nil {
			shared += part(next, b.First)
			own += part(b.First, b.First+b.N)
			next = b.First + b.N
		}
	}
	return shared + part(next, p.Rows()) + p.Split.SumOf(own)
}

// SumOver adds up a value for each row, in all processes.
func (p *Programme) SumOver(value func(i int) float64) float64 {
	return p.Sum(func(first, end int) (sum float64) {
		for i := first; i < end; i++ {
			sum += value(i)
		}
		return sum
	})
}

// Dot returns aᵀb for vectors over the rows, in all processes.
func (p *Programme) Dot(a, b []float64) float64 {
	return p.Sum(func(first, end int) float64 { return kernel.Dot(a[first:end], b[first:end]) })
}

// OfBlocks returns the entries of each block, as an evaluator takes its multipliers.
func (p *Programme) OfBlocks(v []float64) [][]float64 {
	parts := make([][]float64, len(p.Blocks))
	for k := range parts {
		parts[k] = p.Blocks[k].Of(v)
	}
	return parts
}

// OfConstraints returns the entries of the first count of the Source's Rows.
func (p *Programme) OfConstraints(v []float64, count int) [][]float64 {
	parts := make([][]float64, count)
	for k := range parts {
		parts[k] = v[p.Places[k]:][:p.Source.Rows[k].N]
	}
	return parts
}

// Clip moves x inside the bounds.
func (p *Programme) Clip(x []float64) { (&model.Penalty{Hinges: p.Hinges}).Clip(x) }

// AddLimits appends the rows t = xⱼ − limit for the bounds and the kinks of the variables.
func (p *Programme) AddLimits() {
	// A bound beyond this stands for none, and its square would overflow.
	const farthest = 1e100
	add := func(j int, limit, lo, hi float64) {
		if math.Abs(limit) < farthest && (lo != 0 || hi != 0) {
			p.A.Append(int32(j), 1, 0)
			p.endRow(-limit, 0, lo, hi, false)
		}
	}
	for j, h := range p.Hinges {
		if !p.IsFixed(j) {
			add(j, h.Lower, -infinity, 0)
			add(j, h.Upper, 0, infinity)
		}
		switch {
		case h.Kink <= h.Lower:
			h.Left = h.Right
		case h.Kink >= h.Upper:
			h.Right = h.Left
		}
		add(j, h.Kink, h.Left, h.Right)
	}
}

func (p *Programme) endRow(offset, offsetError, lo, hi float64, inCone bool) {
	p.A.Starts = append(p.A.Starts, len(p.A.Values))
	p.Offset, p.OffsetError = append(p.Offset, offset), append(p.OffsetError, offsetError)
	p.Lo, p.Hi, p.InCone = append(p.Lo, lo), append(p.Hi, hi), append(p.InCone, inCone)
}
