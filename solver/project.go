package solver

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
)

// rootAtInfinity is the share of G from which Δ counts as equal to it.
const rootAtInfinity = 1 - 1e-9

// project returns the shortest step over which the lower model falls by Δ:
//
//	−β(I + βC)⁻¹g,   where H(β) = Δ − ½β·Σgᵢ²uᵢ(1 + uᵢ) = 0 and uᵢ = 1/(1 + βλᵢ)
func (c *curvatureMatrix) project(g []float64, delta float64) []float64 {
	if !c.isSpectral() {
		if v, inRange := c.solve(0, g); inRange && delta >= rootAtInfinity*kernel.Dot(g, v)/2 {
			return scaled(-1, v)
		}
	}
	if s, ok := c.spectrum(g); ok {
		return s.restore(s.projection(delta))
	}
	beta := findRoot(delta, kernel.Dot(g, g), func(beta float64) (drop, slope float64) {
		v, _ := c.solve(1/beta, g)
		w, _ := c.solve(1/beta, v)
		return (kernel.Dot(g, v) + kernel.Dot(v, v)/beta) / 2, kernel.Dot(v, w) / (beta * beta * beta)
	})
	v, _ := c.solve(1/beta, g)
	return scaled(-1, v)
}

// findRoot runs Newton's method from 0 on H(β) = Δ − drop(β), which is convex and decreasing,
// so that the iterates rise to the root. The slope of drop at 0 is ‖g‖².
func findRoot(delta, squaredNorm float64, at func(beta float64) (drop, slope float64)) float64 {
	beta := delta / squaredNorm
	for range 200 {
		drop, slope := at(beta)
		change := (delta - drop) / slope
		if !(change > 0 && change < infinity) {
			break
		}
		// Convergence is quadratic, so the error left is about the square of this change.
		if beta += change; change <= 1e-7*beta {
			break
		}
	}
	return beta
}

// projection returns LCD2's step in the eigenbasis.
func (s spectrum) projection(delta float64) []float64 {
	least, greatest, reach := infinity, 0.0, 0.0
	for i, value := range s.values {
		if g := s.g[i]; g != 0 {
			if reach += g * g / value; value < least {
				least = value
			}
			if value > greatest {
				greatest = value
			}
		}
	}
	squaredNorm, inverse := kernel.Dot(s.g, s.g), 0.0
	switch {
	case least == greatest:
		return scaled(-closedForm(delta, squaredNorm, least), s.g)
	case delta < rootAtInfinity*reach/2:
		inverse = 1 / findRoot(delta, squaredNorm, s.drop)
	}
	step := slices.Clone(s.g)
	for i, value := range s.values {
		if step[i] != 0 {
			step[i] /= -(value + inverse)
		}
	}
	return step
}

// drop is what the lower model loses over the step for β, with its derivative Σgᵢ²uᵢ³.
func (s spectrum) drop(beta float64) (drop, slope float64) {
	for i, value := range s.values {
		u := 1 / (1 + beta*value)
		weight := s.g[i] * s.g[i] * u
		drop += weight * (1 + u)
		slope += weight * u * u
	}
	return beta * drop / 2, slope
}

// closedForm is the step length (1 − √(1 − Δ/G))/c, for C = c·I, or for a C of rank one whose
// eigenvector is g. It is written so that c = 0 gives Polyak's.
func closedForm(delta, squaredNorm, c float64) float64 {
	share := 2 * c * delta / squaredNorm
	if share >= rootAtInfinity {
		return 1 / c
	}
	return 2 * delta / squaredNorm / (1 + math.Sqrt(1-share))
}
