//go:build ignore

// Generate draws convergence.svg from examples/cubic.lcd. From the repository's root:
//
//	go run docs/images/generate.go > docs/images/convergence.svg
package main

import (
	"context"
	"log"
	"os"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/compare"
)

func main() {
	if err := draw(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func draw(ctx context.Context) error {
	source, err := os.ReadFile("examples/cubic.lcd")
	if err != nil {
		return err
	}
	problem, err := dsl.Compile(string(source), dsl.Options{Load: dsl.Files(ctx, "examples")})
	if err != nil {
		return err
	}
	comparison, err := compare.Methods(ctx, problem, compare.Options{})
	if err != nil {
		return err
	}
	chart := comparison.Charts()[0]
	chart.Width = 540
	return chart.WriteSVG(os.Stdout)
}
