package solver

import (
	"context"
	"errors"
	"math"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// upperModel is LCD1, which minimises the upper model of f plus h. Without an h,
//
//	x ← x − (C + L_C·I)⁻¹g
//
// and with C = 0 it is gradient descent, x ← x − g/L.
type upperModel struct {
	curved bool
	// The constant is the given one, or else the derived one, or else found by backtracking.
	given      *float64
	constant   float64
	backtracks bool
}

func (u *upperModel) Step(_ context.Context, s State) ([]float64, error) {
	if s.Iteration == 0 {
		if err := u.chooseConstant(s); err != nil {
			return nil, err
		}
	}
	if u.backtracks {
		return u.backtrack(s)
	}
	next, err := u.minimiser(s.Point)
	if errors.Is(err, ErrSingular) {
		return nil, nil
	}
	return unlessAt(s.Point, next), err
}

func (u *upperModel) chooseConstant(s State) error {
	if u.given != nil {
		u.constant = *u.given
		return nil
	}
	lc, l, err := s.Oracle.Smoothness()
	if err != nil {
		return err
	}
	u.constant = l
	if u.curved {
		u.constant = lc
	}
	u.backtracks = u.constant == infinity
	if u.constant == 0 && u.curved {
		_, err := s.Point.Curvature().Solve(0, s.Point.Gradient)
		u.backtracks = err != nil
	}
	if u.backtracks {
		u.constant = kernel.Dot(s.Point.Gradient, s.Point.Gradient) / math.Abs(s.Point.Value)
		if !(u.constant > 0 && u.constant < infinity) {
			u.constant = 1
		}
	}
	return nil
}

func (u *upperModel) minimiser(at *Point) ([]float64, error) {
	if u.curved {
		return at.Prox(at.Curvature(), u.constant)
	}
	return moved(at.X, 1, scaled(-1/u.constant, at.Gradient)), nil
}

// backtrack halves the constant, and doubles it until the upper bound holds.
func (u *upperModel) backtrack(s State) ([]float64, error) {
	at := s.Point
	for u.constant = max(u.constant/2, system.Tiny); u.constant < infinity; u.constant *= 2 {
		target, err := u.minimiser(at)
		if err != nil {
			return nil, err
		}
		next, err := approach(s.Oracle, at.X, unlessAt(at, target))
		if next == nil {
			return nil, err
		}
		step := moved(target, -1, at.X)
		slope := kernel.Dot(at.Gradient, step)
		// dᵀ(C + L_C·I)d is −gᵀd at the minimiser of a smooth model.
		bend := -slope
		if s.Oracle.Composite() {
			image, err := at.Curvature().MulVec(step)
			if err != nil {
				return nil, err
			}
			bend = kernel.Dot(step, moved(image, u.constant, step))
		}
		// Below the rounding of f, the slopes decide.
		excess, noise := next.Value-at.Value-(slope+bend/2), at.RoundingError+next.RoundingError
		if excess < -noise || excess <= noise && kernel.Dot(next.Gradient, step) <= slope+bend {
			return next.X, nil
		}
	}
	return nil, nil
}
