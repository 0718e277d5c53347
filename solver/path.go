package solver

import (
	"github.com/local-curvature/lcdc/solver/internal/newton"
)

// Path carries what one solve has learnt to the next, along problems that differ in a parameter.
// Each solve starts where the last ones point to, which is best for values in even ratios, and
// keeps their factors while they serve. Every result has a proof of its own.
//
// The zero value is an empty path. It serves one solve at a time.
type Path struct {
	last   []float64
	memory newton.Memory
}

// start returns the last useful point, or the given one if the path has none of that length.
func (p *Path) start(given []float64, dim int) []float64 {
	if p == nil || len(p.last) != dim {
		return given
	}
	return p.last
}

func (p *Path) newtonMemory() *newton.Memory {
	if p == nil {
		return nil
	}
	return &p.memory
}

// extend leaves out a point that ran away, which is a worse start than the one before it.
func (p *Path) extend(result *Result) {
	if p == nil || result == nil {
		return
	}
	if result.Status.Solved() || result.Status == IterationLimit {
		p.last = append(p.last[:0], result.X...)
	}
	if result.Status != Optimal {
		p.memory = newton.Memory{}
	}
}
