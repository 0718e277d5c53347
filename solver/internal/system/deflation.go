package system

import "github.com/local-curvature/lcdc/internal/kernel"

// deflation holds H-orthogonal directions that conjugate gradients solve for exactly, and then
// keep clear of. For an intercept, that is the same as centring the columns.
type deflation []deflated

type deflated struct {
	direction, image []float64
	curvature        float64
}

// deflate takes the variables of a face that have no curvature of their own, if they are few.
func (m *Iterative) deflate(face []int) (d deflation) {
	const most = 2 // each costs a product
	var bare []int
	for _, i := range face {
		if m.own[i] == 0 {
			if bare = append(bare, i); len(bare) > most {
				return nil
			}
		}
	}
	for _, i := range bare {
		next := deflated{direction: m.arena.Zeros(len(m.own)), image: m.arena.Floats(len(m.own))}
		next.direction[i] = 1
		d.project(next.direction)
		if next.curvature = m.bend(next.image, next.direction); next.curvature > fragilePivot*m.others[i] {
			d = append(d, next)
		}
	}
	return d
}

// solve moves the solution along the directions, and returns the gain.
func (d deflation) solve(solution, residual []float64) (gain float64) {
	for _, along := range d {
		length := kernel.Dot(along.direction, residual) / along.curvature
		kernel.Axpy(length, along.direction, solution)
		kernel.Axpy(-length, along.image, residual)
		gain += length * length * along.curvature / 2
	}
	return gain
}

// project makes v H-orthogonal to the directions.
func (d deflation) project(v []float64) {
	for _, along := range d {
		kernel.Axpy(-kernel.Dot(along.image, v)/along.curvature, along.direction, v)
	}
}
