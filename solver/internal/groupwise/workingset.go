package groupwise

import (
	"cmp"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// block is a norm, or a variable that is in none and has no Scales.
type block = model.Norm

// survey is what the gradient says of the blocks.
type survey struct {
	// chosen is the working set. It is complete if no other block wants to move.
	chosen   []block
	complete bool
	// inside says that every group's gradient is well inside its true weight.
	inside bool
}

// survey chooses the blocks that are free, and those that most want to be.
func (m *method) survey() survey {
	// Few blocks are always taken, and the set may double in each step.
	const fewest, small = 100, 300
	type candidate struct {
		block
		urge float64
	}
	var candidates []candidate
	s, here, residual := survey{inside: true}, m.here, make([]float64, m.Dim)
	offer := func(b block, free bool) {
		// The error bound of an entry is proportional to the scale of its column.
		var squares, errors float64
		for _, j := range b.Members {
			squares, errors = squares+residual[j]*residual[j], errors+here.GradientError[j]*here.GradientError[j]
		}
		if free || m.Dim <= small {
			s.chosen = append(s.chosen, b)
		} else if squares > 0 {
			candidates = append(candidates, candidate{b, squares / (errors + system.Tiny)})
		}
	}
	for _, norm := range m.Penalty.Norms {
		excess, free := residualOf(residual, norm, m.Penalty.Hinges, 1-m.margin, here.X, here.Gradient)
		s.inside = s.inside && excess <= m.margin/2
		offer(norm, free)
	}
	for at := range m.single {
		b := block{Members: m.single[at : at+1]}
		_, free := residualOf(residual, b, m.Penalty.Hinges, 1-m.margin, here.X, here.Gradient)
		offer(b, free)
	}
	room := max(fewest, len(s.chosen))
	slices.SortFunc(candidates, func(a, b candidate) int { return cmp.Or(cmp.Compare(b.urge, a.urge), a.Members[0]-b.Members[0]) })
	for _, c := range candidates[:min(room, len(candidates))] {
		s.chosen = append(s.chosen, c.block)
	}
	s.complete = len(candidates) <= room
	return s
}

// residualOf writes the block's subgradient nearest to 0, for the penalty times a factor. It
// returns its length in units of a norm's scales, and whether the block is off its kink.
func residualOf(dst []float64, b block, hinges []model.Hinge, factor float64, x, gradient []float64) (excess float64, free bool) {
	if j := b.Members[0]; b.Scales == nil {
		dst[j], _ = hinges[j].Residual(x[j], gradient[j]/factor)
		dst[j] *= factor
		return 0, !hinges[j].AtBreak(x[j])
	}
	size := b.Value(x)
	for i, j := range b.Members {
		slope, scale := gradient[j]/factor, b.Scales[i]
		if size > 0 {
			slope += scale * (scale * x[j] / size)
		}
		dst[j], _ = hinges[j].Residual(x[j], slope)
		excess += (dst[j] / scale) * (dst[j] / scale)
	}
	if excess = math.Sqrt(excess); size == 0 && excess > 0 {
		left := max(excess-1, 0)
		factor, excess = factor*left/excess, left
	}
	for _, j := range b.Members {
		dst[j] *= factor
	}
	return excess, size > 0
}

// residualLength measures the subgradient of F that residualOf finds.
func residualLength(p *model.Penalty, at *model.Point) (length float64) {
	residual := make([]float64, len(at.X))
	for j := range residual {
		residual[j], _ = p.Hinges[j].Residual(at.X[j], at.Gradient[j])
	}
	for _, norm := range p.Norms {
		residualOf(residual, norm, p.Hinges, 1, at.X, at.Gradient)
	}
	for _, r := range residual {
		length += r * r
	}
	return math.Sqrt(length)
}

// adopt makes the blocks the working set, and reports whether they were already.
func (m *method) adopt(blocks []block) (same bool) {
	var members []int
	for _, b := range blocks {
		members = append(members, b.Members...)
	}
	slices.Sort(members)
	if same = m.on != nil && slices.Equal(members, m.on.Members); !same {
		m.blocks, m.on = blocks, form.NewSubset(m.Dim, members).Watched(m.Run)
	}
	return same
}

// subproblem states the quadratic model on the working set, with the penalty times a factor.
func (m *method) subproblem(factor float64) *subproblem {
	members := m.on.Members
	sub := &subproblem{hessian: &m.matrix, z: m.on.Gather(m.here.X), slope: m.on.Gather(m.here.Gradient), interrupt: m.Check}
	for _, j := range members {
		hinge := m.Penalty.Hinges[j]
		hinge.Left, hinge.Right = factor*hinge.Left, factor*hinge.Right
		sub.hinges = append(sub.hinges, hinge)
	}
	places, scales := make([]int, 0, len(members)), make([]float64, 0, len(members))
	for _, b := range m.blocks {
		first := len(places)
		for i, j := range b.Members {
			places, scales = append(places, m.on.Position[j]), append(scales, 0)
			if b.Scales != nil {
				scales[first+i], sub.hinges[m.on.Position[j]].Kink = factor*b.Scales[i], 0
			}
		}
		local := block{Members: places[first:]}
		if b.Scales != nil {
			local.Scales = scales[first:]
		}
		sub.blocks = append(sub.blocks, local)
	}
	return sub
}
