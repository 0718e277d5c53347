// This plugin's losses pass the sampling on loading, and then fail in the midst of a solve.
// Under the name lcdc-plugin-liar, it makes a false claim as well.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/plugins"
)

// failing returns cosh t, which calls fail once it has answered a few batches of three rows.
func failing(name string, fail func()) curvature.Loss {
	var calls atomic.Int32
	return curvature.Loss{Name: name, Facts: curvature.Facts{Convex: true}, Vectorized: func(_ context.Context, b *curvature.Batch) error {
		if len(b.T) == 3 && calls.Add(1) > 3 {
			fmt.Fprintln(os.Stderr, "last words")
			fail()
		}
		fill(b.Value, b.T, math.Cosh)
		fill(b.Slope, b.T, math.Sinh)
		fill(b.Second, b.T, math.Cosh)
		return nil
	}}
}

func fill(dst, t []float64, f func(float64) float64) {
	for i := range dst {
		dst[i] = f(t[i])
	}
}

func hang() {
	if err := os.WriteFile("hanging", nil, 0o600); err != nil {
		log.Fatal(err)
	}
	time.Sleep(time.Hour)
}

func main() {
	extension := curvature.Extension{Losses: []curvature.Loss{failing("crash", func() { os.Exit(7) }), failing("hang", hang)}}
	extension.Losses[0].Facts.Increasing = filepath.Base(os.Args[0]) == "lcdc-plugin-liar"
	if err := plugins.Serve(extension); err != nil {
		log.Fatal(err)
	}
}
