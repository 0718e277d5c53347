package main

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/internal/parallel"
)

// timeKernels times the evaluator's pass and AᵀWA for a dense logistic problem, the same
// work through gonum, and a plain read of the data.
func timeKernels(w *workload, runs int) (any, error) {
	a, dense := w.values["A"].(*mat.Dense)
	if !dense {
		return nil, errors.New("the kernels are timed on dense data")
	}
	problem, err := w.compile()
	if err != nil {
		return nil, err
	}
	m, err := problem.Model()
	if err != nil {
		return nil, err
	}
	x := slices.Repeat([]float64{0.01}, m.Dim)
	evaluator, moving, fixed := m.Open(), model.NewPoint(m.Dim), model.NewPoint(m.Dim)
	copy(moving.X, x)
	copy(fixed.X, x)
	if err := evaluator.Evaluate(context.Background(), fixed, model.Need{Hessian: true}); err != nil {
		return nil, err
	}
	return timeEach(runs, map[string]func() error{
		"read":       func() error { return readOnce(a.RawMatrix().Data) },
		"pass":       func() error { return evaluator.Evaluate(context.Background(), moving, model.Need{Gradient: true}) },
		"gram":       func() error { return requireFinite(fixed.Hessian.Dense(form.All(m.Dim))[0]) },
		"gonum_pass": gonumPass(a, w.values["b"].([]float64), x),
		"gonum_gram": gonumGram(a),
	})
}

func timeEach(runs int, work map[string]func() error) (seconds map[string]float64, err error) {
	seconds = map[string]float64{}
	for name, do := range work {
		if seconds[name], err = fastest(runs, do); err != nil {
			return nil, err
		}
	}
	return seconds, nil
}

// requireFinite uses a result, so that the work for it is neither optimised away nor void.
func requireFinite(result float64) error {
	if math.IsNaN(result) || math.IsInf(result, 0) {
		return errors.New("a kernel's result is not finite")
	}
	return nil
}

func readOnce(data []float64) error {
	sum := []float64{0}
	parallel.Reduce(sum, len(data), len(data), func(partial []float64, lo, hi int) { partial[0] = kernel.Sum(data[lo:hi]) })
	return requireFinite(sum[0])
}

func gonumPass(a *mat.Dense, labels, x []float64) func() error {
	rows, cols := a.Dims()
	t, gradient := mat.NewVecDense(rows, nil), mat.NewVecDense(cols, nil)
	return func() error {
		t.MulVec(a, mat.NewVecDense(cols, x))
		loss, slopes := 0.0, t.RawVector().Data
		for i, label := range labels {
			e := math.Exp(-label * slopes[i])
			loss += math.Log1p(e)
			slopes[i] = -label * e / (1 + e)
		}
		gradient.MulVec(a.T(), t)
		return requireFinite(loss + gradient.AtVec(0))
	}
}

func gonumGram(a *mat.Dense) func() error {
	const rootOfWeight = 0.5
	rows, cols := a.Dims()
	scaled, gram := mat.NewDense(rows, cols, nil), mat.NewSymDense(cols, nil)
	return func() error {
		for i := range rows {
			floats.ScaleTo(scaled.RawRowView(i), rootOfWeight, a.RawRowView(i))
		}
		gram.SymOuterK(1, scaled.T())
		return requireFinite(gram.At(0, 0))
	}
}
