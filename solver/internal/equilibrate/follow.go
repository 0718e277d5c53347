package equilibrate

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/solver/internal/conic"
)

// Follower keeps scales in touch with an iterate that moves through many orders of magnitude, as it does
// under a huge cost or towards a distant optimum.
//
// A row is as large as its terms, T = Σ|a·x| + |b|, and a column as those of its gradient, G. A variable can
// change unseen by X = min T/|a|, and a multiplier by U = min G/|a|. So G/X and U/T are typical curvatures.
type Follower struct {
	*conic.Programme
	// Terms are also measured from the start, so that a common offset does not count.
	start, atStart        []float64
	terms, gradient, free []float64
}

// NewFollower takes the start with its rows. It returns nil for a programme with Blocks.
func NewFollower(p *conic.Programme, x, t []float64) *Follower {
	if len(p.Blocks) > 0 {
		return nil
	}
	return &Follower{p, slices.Clone(x), linear.Magnitudes(t), linear.Make(p.Rows()), linear.Make(p.Dim), linear.Make(p.Dim)}
}

// Follow moves each scale as far as it must to lie within a wide band around the iterate's own. That has the
// slacks, the multipliers u, and a gradient of f.
func (f *Follower) Follow(scales Scales, x, slacks, u, ofF []float64) Scales {
	for j, g := range ofF {
		f.gradient[j], f.free[j] = math.Abs(g)+math.Abs(f.Cost[j]), infinity
	}
	energy, count := 0.0, 0.0
	for i := range f.terms {
		if f.IsAbsent(i) {
			continue
		}
		columns, values := f.A.Row(i)
		absolute, relative := math.Abs(f.Offset[i]), f.atStart[i]
		for k, j := range columns {
			a := math.Abs(values[k])
			absolute, relative = absolute+a*math.Abs(x[j]), relative+a*math.Abs(x[j]-f.start[j])
			f.gradient[j] += a * math.Abs(u[i])
		}
		f.terms[i] = min(absolute, relative) + math.Abs(slacks[i])
		for k := 0; k < len(columns) && i < f.Limits; k++ {
			f.free[columns[k]] = lesserRatio(f.free[columns[k]], f.terms[i], values[k])
		}
		if product := f.terms[i] * math.Abs(u[i]); product > 0 && i < f.Limits {
			energy, count = energy+product, count+1
		}
	}
	for j, g := range f.gradient {
		scales.Variables[j] = within(scales.Variables[j], g/f.free[j])
	}
	for i, size := range f.terms {
		columns, values := f.A.Row(i)
		free := infinity
		for k, j := range columns {
			free = lesserRatio(free, f.gradient[j], values[k])
		}
		if !f.IsAbsent(i) {
			scales.Rows[i] = within(scales.Rows[i], free/size)
		}
	}
	scales.Mu = within(scales.Mu, energy/count)
	return scales
}

// within moves a scale into the band around another.
func within(scale, own float64) float64 {
	const band = 1e5
	switch {
	case !(own > 1e-200 && own < 1e200):
		return scale
	case scale*band < own:
		return own / band
	case scale > own*band:
		return own * band
	}
	return scale
}

// lesserRatio is min(least, size/|a|), and divides only if it must.
func lesserRatio(least, size, a float64) float64 {
	if a = math.Abs(a); size < least*a {
		return size / a
	}
	return least
}
