package form

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// Centring takes from each group of rows the most of what they have in common. With t = Map·d,
// the group's Σwᵢtᵢ² becomes Σwᵢtᵢ² − (1 − Rest)·(Σwᵢlᵢtᵢ)²/Σwᵢlᵢ², for the Lean l.
type Centring struct {
	Groups     *linear.Groups
	Lean, Rest linear.Vec
}

// Centred is a Gram with a Centring: the Hessian of a norm or of log_sum_exp, group by group.
type Centred struct {
	Rows *Gram
	Centring
	// pull is w∘l, and masses holds each group's Σwᵢlᵢ².
	pull, masses []float64
}

// Centred returns the term with a centring.
func (g *Gram) Centred(centring Centring) *Centred { return &Centred{Rows: g, Centring: centring} }

func (c *Centred) prepare() {
	if c.pull == nil {
		lean := c.Lean.Expand(make([]float64, c.Rows.Map.N), 0)
		c.pull = c.Rows.Weights.Times(c.Lean, nil).Expand(make([]float64, len(lean)), 0)
		c.masses = c.Groups.Dot(c.pull, lean, nil)
	}
}

// coupling is the factor of a group's (Σwᵢlᵢtᵢ)².
func (c *Centred) coupling(group int) float64 {
	if !(c.masses[group] > 0) {
		return 0
	}
	return (c.Rest.At(group) - 1) / c.masses[group]
}

func (c *Centred) split() *cluster.Split { return c.Rows.Map.Split }

func (c *Centred) addProduct(dst, v []float64) {
	if length := c.runLength(); length > 0 {
		c.addProductByRuns(dst, v, length)
		return
	}
	c.prepare()
	m := c.Rows.Map
	buffer := linear.Borrow(m.N)
	defer buffer.Release()
	t := buffer.Floats
	m.Apply(t, v, linear.Vec{}, nil)
	common := c.Groups.Dot(c.pull, t, nil)
	for group := range common {
		common[group] *= c.coupling(group)
	}
	parallel.Rows(m.N, m.N, func(lo, hi int) { c.Rows.Weights.Multiply(t[lo:hi], t[lo:hi], lo) })
	c.Groups.Runs(func(group, lo, hi int) {
		for i := lo; i < hi; i++ {
			t[i] += common[group] * c.pull[i]
		}
	})
	m.Scatter(dst, m.Pull(linear.Of(t), nil), 1)
}

// runLength returns the length of the groups if they are equal runs with the same lean
// throughout, as for log_sum_exp by row, and otherwise 0. Such a term needs only one pass.
func (c *Centred) runLength() int {
	if !c.Lean.IsUniform() || c.Lean.IsZero() {
		return 0
	}
	return c.Groups.RunLength()
}

func (c *Centred) addProductByRuns(dst, v []float64, length int) {
	c.Rows.addProductBy(dst, v, length, func(t, weights []float64, lo int) {
		weights = c.Rows.Weights.View(weights, lo)
		for at, group := 0, lo/length; at < len(t); at, group = at+length, group+1 {
			t, weights := t[at:][:length], weights[at:][:length]
			var mean, mass float64
			for i, w := range weights {
				mean, mass = mean+w*t[i], mass+w
			}
			if mass > 0 {
				mean = (1 - c.Rest.At(group)) * mean / mass
			}
			for i, w := range weights {
				t[i] = w * (t[i] - mean)
			}
		}
	})
}

func (c *Centred) addDiagonal(dst []float64) {
	c.Rows.Scaled(max(1, c.Rest.Magnitude(c.Groups.Split))).addDiagonal(dst)
}

func (c *Centred) addDense(dst []float64, on *Subset) {
	if length := c.runLength(); length > 0 && c.Rest.Magnitude(c.Groups.Split) <= 1 {
		if f := featuresOf(c.Rows.Map, on, length); f != nil {
			f.addDense(dst, on, c.Rows.Weights, c.Rest)
			return
		}
	}
	c.prepare()
	c.Rows.addDense(dst, on)
	sums := on.reading(c.Rows.Map).Aggregate(c.Groups, linear.Of(c.pull), nil)
	if across := c.Groups.Across(); across != nil && across.Group.Rank() > 0 {
		return // every process holds the same sums
	}
	for _, sign := range []float64{1, -1} {
		weights := make([]float64, c.Groups.N)
		for group := range weights {
			weights[group] = max(sign*c.coupling(group), 0)
		}
		if kernel.Sum(weights) > 0 {
			dense := make([]float64, len(dst))
			(&Gram{Map: sums, Weights: linear.Of(weights)}).addDense(dense, on)
			kernel.Axpy(sign, dense, dst)
		}
	}
}

func (c *Centred) cost(k int) (product, dense float64) {
	product, dense = c.Rows.cost(k)
	groups := float64(c.Groups.Total())
	length := min(float64(k), product/groups)
	if runs := c.runLength(); runs > 0 && isRepeated(c.Rows.Map, runs) {
		// One reading of A serves all columns.
		const narrowSpeed = 4
		return product / narrowSpeed, groups * float64(k) * (1 + min(float64(k)/denseSpeed, length*length/float64(k))/2)
	}
	return 2 * product, dense + 4*product + groups*length*length/2
}

// reading returns the blocks of a map that read a member.
func (s *Subset) reading(m *linear.Map) *linear.Map {
	return &linear.Map{Extent: m.Extent, Blocks: slices.DeleteFunc(slices.Clone(m.Blocks), func(b linear.Block) bool {
		first, last := s.span(b.Core)
		return first == last
	})}
}
