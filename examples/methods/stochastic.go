package main

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/local-curvature/lcdc/solver"
)

// stochastic is a solver.Stepper. Each of its steps is one pass over the rows, in a new random order.
type stochastic struct {
	rule      rule
	batchSize int
	seed      uint64
}

// rule returns the move from a point of a batch, in the pass of the given number.
type rule func(batch *solver.Oracle, at *solver.Point, pass int) ([]float64, error)

func (s stochastic) Step(_ context.Context, state solver.State) ([]float64, error) {
	random := rand.New(rand.NewPCG(s.seed, uint64(state.Iteration)))
	x := state.Point.X
	for rows := range slices.Chunk(random.Perm(state.Oracle.Rows()), s.batchSize) {
		batch, err := state.Oracle.Batch(rows)
		if err != nil {
			return nil, err
		}
		at, err := batch.At(x)
		if errors.Is(err, solver.ErrDomain) {
			return nil, nil // the iterates have overflowed
		}
		if err != nil {
			return nil, err
		}
		move, err := s.rule(batch, at, state.Iteration)
		if err != nil {
			return nil, err
		}
		floats.Add(x, move)
	}
	return x, nil
}

// sgd moves by −length·g, or if it decays by −length·g/(1 + pass).
func sgd(length float64, decays bool) rule {
	return func(_ *solver.Oracle, at *solver.Point, pass int) ([]float64, error) {
		factor := -length
		if decays {
			factor /= float64(1 + pass)
		}
		floats.Scale(factor, at.Gradient)
		return at.Gradient, nil
	}
}

// polyak projects onto the half-space where the batch's tangent is at most its target.
func polyak(optimum []float64) rule {
	return func(batch *solver.Oracle, at *solver.Point, _ int) ([]float64, error) {
		drop, err := aboveTarget(batch, at, optimum)
		if squared := floats.Dot(at.Gradient, at.Gradient); squared > 0 {
			floats.Scale(-drop/squared, at.Gradient)
		}
		return at.Gradient, err
	}
}

// lcd2 projects onto the batch's localisation set, where its lower model is at most its target.
func lcd2(optimum []float64) rule {
	return func(batch *solver.Oracle, at *solver.Point, _ int) ([]float64, error) {
		drop, err := aboveTarget(batch, at, optimum)
		if err != nil {
			return nil, err
		}
		return at.Curvature().Project(at.Gradient, drop)
	}
}

// aboveTarget returns how far a batch's objective lies above what it is at the optimum. Without
// an optimum it takes that to be 0, which is right if the model interpolates the data.
func aboveTarget(batch *solver.Oracle, at *solver.Point, optimum []float64) (float64, error) {
	if optimum == nil {
		return at.Objective, nil
	}
	there, err := batch.At(optimum)
	if err != nil {
		return 0, err
	}
	return max(at.Value-there.Value, 0), nil
}
