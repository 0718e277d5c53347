package plugins_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/plugins"
	"github.com/local-curvature/lcdc/solver"
)

// linex is eᵗ − t − 1, which costs more above 0 than below.
var linex = curvature.Extension{Name: "linex", Losses: []curvature.Loss{{
	Name:    "linex",
	Facts:   curvature.Facts{Convex: true, Nonnegative: true},
	Formula: func(t autodiff.Dual, _ []float64) autodiff.Dual { return autodiff.Expm1(t).Sub(t) },
}}}

// The value that a plugin serves can be checked and used in-process, as in its author's tests.
func Example() {
	if err := dsl.CheckExtension(linex); err != nil {
		log.Fatal(err)
	}
	problem, err := dsl.Compile(`
		plugin "linex"
		var x
		minimize linex(x - 1) + x^2`, dsl.Options{Extensions: []curvature.Extension{linex}})
	if err != nil {
		log.Fatal(err)
	}
	result, err := solver.Solve(context.Background(), problem, solver.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at %.3f, assuming %v\n", result.Status, result.X[0], result.Assumes)
	// Output: optimal at 0.261, assuming [linex]
}

// This is all of the main function of lcdc-plugin-linex.
func ExampleServe() {
	if err := plugins.Serve(linex); err != nil {
		log.Fatal(err)
	}
}

// A service offers the plugins of one folder to the problems of its users.
func ExampleHost() {
	host := plugins.NewHost(plugins.Options{Dirs: []string{"/opt/service/plugins"}})
	defer host.Close()

	_, err := dsl.Compile(`
		plugin "absent"
		minimize sum(absent(x - [1, 2]))`, dsl.Options{Plugins: host})
	if failure, ok := errors.AsType[*plugins.Error](err); ok {
		fmt.Println(failure.Plugin, "is broken:", failure.Message)
	} else if errors.Is(err, plugins.ErrNotInstalled) {
		fmt.Println("no such plugin")
	}
	// Output: no such plugin
}
