package main

import (
	"context"
	"embed"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/compare"
)

//go:embed *.lcd
var problemFiles embed.FS

// outcome is one panel of a figure.
type outcome struct {
	dataset, setting string
	*compare.Comparison
}

// run compares the methods on one data set, at each of the experiment's settings.
func (e experiment) run(ctx context.Context, folder, dataset string, options compare.Options) ([]outcome, error) {
	problem, err := e.compile(ctx, folder, dataset)
	if err != nil {
		return nil, err
	}
	var outcomes []outcome
	for _, s := range e.settings {
		comparison, err := typical(options, func(nudge float64, options compare.Options) (*compare.Comparison, error) {
			variant, err := problem.With(map[string]any{e.parameter: s.value * (1 + nudge)})
			if err != nil {
				return nil, err
			}
			return compare.Methods(ctx, variant, options)
		})
		if err != nil {
			return nil, err
		}
		outcomes = append(outcomes, outcome{dataset, s.name, comparison})
	}
	return outcomes, nil
}

func (e experiment) compile(ctx context.Context, folder, dataset string) (*dsl.Problem, error) {
	text, err := problemFiles.ReadFile(e.file)
	if err != nil {
		return nil, err
	}
	source, err := findDataset(folder, dataset)
	if err != nil {
		return nil, err
	}
	return dsl.Compile(string(text), dsl.Options{Name: e.file, Data: []dsl.DataSource{source}, Load: dsl.Files(ctx, ".")})
}
