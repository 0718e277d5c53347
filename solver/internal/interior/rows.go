package interior

import (
	"math"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// rows are scalar rows t with multipliers u between lo and hi. Each finite end gives a pair: with
// t = p − m, the path has p·(hi − u) = m·(u − lo) = μ. So an equation has no pair, an inequality
// one, and a kink two. Eliminating the pairs leaves JΔz − D·Δu = B, with D = p/above + m/below.
type rows struct {
	system.Block
	model.Rows
	// index is the place in the program. It is −1 for the rows t = x − limits of single variables.
	index  int
	limits []float64

	t, u, p, m []float64
	// above is hi − u and below is u − lo, kept apart since subtracting would lose them. Each is 0
	// where there is no such pair.
	above, below []float64
	dp, dm       []float64
	count        float64
}

func newRows(of model.Rows, index int) *rows {
	column := func() []float64 { return linear.Make(of.N) }
	r := &rows{Rows: of, index: index, u: column(), p: column(), m: column(), above: column(), below: column(), dp: column(), dm: column()}
	r.Unlimited = of.Role != model.Kink && of.Role != model.Domain && index >= 0
	r.D, r.Scale, r.B, r.U = column(), column(), column(), column()
	for i := range r.u {
		if r.isAbsent(i) {
			r.u[i] = r.Lo.At(i)
		}
	}
	return r
}

func (r *rows) isAbsent(i int) bool { return r.Lo.At(i) == r.Hi.At(i) && r.Role != model.InCone }

func (r *rows) isEquation(i int) bool { return r.Lo.At(i) == -infinity && r.Hi.At(i) == infinity }

// variableRows returns the lower bounds, the upper bounds and the kinks of the variables that may move.
func variableRows(penalty *model.Penalty) (all []*rows) {
	type row struct{ limit, lo, hi float64 }
	for _, kind := range []struct {
		role model.Role
		of   func(h model.Hinge) row
	}{
		{model.Constraint, func(h model.Hinge) row { return row{h.Lower, -infinity, 0} }},
		{model.Constraint, func(h model.Hinge) row { return row{h.Upper, 0, infinity} }},
		{model.Kink, func(h model.Hinge) row {
			switch {
			case h.Kink <= h.Lower:
				h.Left = h.Right
			case h.Kink >= h.Upper:
				h.Right = h.Left
			}
			return row{h.Kink, h.Left, h.Right}
		}},
	} {
		at := func(j int) row {
			h := penalty.Hinges[j]
			if next := kind.of(h); !math.IsInf(next.limit, 0) && (h.Lower != h.Upper || kind.role == model.Kink) {
				return next
			}
			return row{}
		}
		first, last := -1, -1
		for j := 0; penalty != nil && j < len(penalty.Hinges); j++ {
			if next := at(j); next.lo != 0 || next.hi != 0 {
				if last = j; first < 0 {
					first = j
				}
			}
		}
		if first < 0 {
			continue
		}
		n := last + 1 - first
		limits, lo, hi := linear.Make(n), linear.Make(n), linear.Make(n)
		for i := range n {
			next := at(first + i)
			limits[i], lo[i], hi[i] = next.limit, next.lo, next.hi
		}
		identity := linear.Identity(first, n)
		r := newRows(model.Rows{Extent: identity.Extent, Lo: linear.Of(lo), Hi: linear.Of(hi), Role: kind.role, Affine: true}, -1)
		r.Map, r.limits, r.t = identity, limits, linear.Make(n)
		all = append(all, r)
	}
	return all
}

// variables returns the entries of v that belong to rows of single variables.
func (r *rows) variables(v []float64) []float64 { return r.Map.Blocks[0].Part(v) }

func (r *rows) load(at *model.Point, residual []float64) {
	if r.index >= 0 {
		r.t, r.Map = at.Rows[r.index].T, at.Rows[r.index].Jacobian
		return
	}
	copy(r.t, r.variables(at.X))
	kernel.Axpy(-1, r.limits, r.t)
	kernel.Axpy(1, r.u, r.variables(residual))
}

// multiplier returns u after a change, from the nearer end of its range.
func (r *rows) multiplier(i int, change float64) float64 {
	switch above, below := r.above[i], r.below[i]; {
	case below > 0 && (above == 0 || below < above):
		return min(r.Lo.At(i)+(below+change), r.Hi.At(i))
	case above > 0:
		return max(r.Hi.At(i)-(above-change), r.Lo.At(i))
	}
	return r.u[i] + change
}

func (r *rows) store(multipliers [][]float64, dual float64) {
	if r.index < 0 {
		return
	}
	if multipliers[r.index] == nil {
		multipliers[r.index] = make([]float64, r.N)
	}
	if copy(multipliers[r.index], r.u); dual == 0 {
		return
	}
	for i, change := range r.U {
		multipliers[r.index][i] = r.multiplier(i, dual*change)
	}
}

// centre puts each pair on the path at mu. An inequality gets at least the slack √(mu/Scale), unless
// it must keep its own.
func (r *rows) centre(mu float64, inside bool) {
	count, least := 0.0, math.Sqrt(mu)
	if inside && (r.index < 0 || r.Role == model.Domain) {
		least = 0
	}
	for i, t := range r.t {
		switch lo, hi := r.Lo.At(i), r.Hi.At(i); {
		case lo == hi || r.isEquation(i):
			continue
		case hi == infinity:
			r.m[i] = startingSlack(-t, mu, least, r.Scale[i])
			r.below[i] = mu / r.m[i]
		case lo == -infinity:
			r.p[i] = startingSlack(t, mu, least, r.Scale[i])
			r.above[i] = mu / r.p[i]
		default:
			half := (hi - lo) / 2
			cost := half * math.Abs(t)
			near := half * mu * (1 + mu/(math.Hypot(mu, cost)+cost)) / (mu + math.Hypot(mu, cost))
			if r.above[i], r.below[i] = near, 2*half-near; t < 0 {
				r.above[i], r.below[i] = r.below[i], r.above[i]
			}
			r.p[i], r.m[i] = mu/r.above[i], mu/r.below[i]
			count++
		}
		r.u[i] = r.multiplier(i, 0)
		count++
	}
	r.count = r.Split.SumOf(count)
}

func startingSlack(slack, mu, least, scale float64) float64 {
	if slack > 0 {
		return max(slack, least/math.Sqrt(scale))
	}
	return max(-slack, math.Sqrt(mu/scale))
}

func (r *rows) pairs() float64 { return r.count }

func (r *rows) gap(primal, dual float64) float64 {
	if primal == 0 && dual == 0 {
		return r.Split.SumOf(kernel.Dot(r.p, r.above) + kernel.Dot(r.m, r.below))
	}
	sum := 0.0
	for i, change := range r.U {
		sum += (r.p[i]+primal*r.dp[i])*(r.above[i]-dual*change) + (r.m[i]+primal*r.dm[i])*(r.below[i]+dual*change)
	}
	return r.Split.SumOf(sum)
}

func (r *rows) linearise(_ *form.Form, blocks *[]*system.Block) {
	for i := range r.D {
		d := 0.0
		if r.above[i] > 0 {
			d = r.p[i] / r.above[i]
		}
		if r.below[i] > 0 {
			d += r.m[i] / r.below[i]
		}
		if r.D[i] = d; d == 0 && r.isAbsent(i) {
			r.D[i] = infinity
		}
	}
	*blocks = append(*blocks, &r.Block)
}

// aim leaves in dp and dm the slacks that the present multipliers would need.
func (r *rows) aim(mu, correction float64, _ []float64) {
	for i, t := range r.t {
		change := 0.0
		if correction > 0 {
			change = correction * r.U[i]
		}
		if r.above[i] > 0 {
			r.dp[i] = (mu + r.dp[i]*change) / r.above[i]
		}
		if r.below[i] > 0 {
			r.dm[i] = (mu - r.dm[i]*change) / r.below[i]
		}
		if r.B[i] = r.dp[i] - r.dm[i] - t; r.D[i] == infinity {
			r.B[i] = 0
		}
	}
}

func (r *rows) follow([]float64) {
	for i, change := range r.U {
		if r.above[i] > 0 {
			r.dp[i] += r.p[i] * (change/r.above[i] - 1)
		}
		if r.below[i] > 0 {
			r.dm[i] -= r.m[i] * (change/r.below[i] + 1)
		}
	}
}

func (r *rows) longest() (primal, dual float64) {
	// These are the inverses of the lengths, which need a division only when they grow.
	for i, change := range r.U {
		if r.above[i] > 0 {
			primal, dual = steeper(primal, -r.dp[i], r.p[i]), steeper(dual, change, r.above[i])
		}
		if r.below[i] > 0 {
			primal, dual = steeper(primal, -r.dm[i], r.m[i]), steeper(dual, -change, r.below[i])
		}
	}
	return 1 / r.Split.MaxOf(primal), 1 / r.Split.MaxOf(dual)
}

func steeper(rate, fall, height float64) float64 {
	if fall > rate*height {
		return fall / height
	}
	return rate
}

func (r *rows) products() (withValue, withChange, energy float64) {
	sums := make([]float64, 3)
	for i, change := range r.U {
		if change != 0 {
			product := change * (r.B[i] + r.D[i]*change)
			sums[0], sums[1], sums[2] = sums[0]+change*r.t[i], sums[1]+product, sums[2]+math.Abs(product)
		}
	}
	if r.Split.Sum(sums); r.index < 0 {
		return 0, 0, sums[2]
	}
	return sums[0], sums[1], sums[2]
}

func (r *rows) move(primal, dual float64) {
	kernel.Axpy(primal, r.dp, r.p)
	kernel.Axpy(primal, r.dm, r.m)
	for i, change := range r.U {
		if r.u[i] = r.multiplier(i, dual*change); r.above[i] > 0 {
			r.above[i] -= dual * change
		}
		if r.below[i] > 0 {
			r.below[i] += dual * change
		}
	}
}
