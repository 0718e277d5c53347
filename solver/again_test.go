package solver_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

// One in so many random problems is also solved by Prepare.
var everyPrepared = fromEnvironment("LCDC_PREPARED", 5)

// A list of numbers, or of rows of them, after a character that does not make it an index.
var listOfNumbers = regexp.MustCompile(`[^\w\])'](\[\[[-+\d.e, \[\]]*?\]\]|\[[-+\d.e, ]+\])`)

// solveAgain gives names to some lists of a problem, and solves it by Prepare, after a solve with
// other values for them. It returns nil unless the result came without compiling.
func solveAgain(t *testing.T, source string, options dsl.Options, settings solver.Settings, seed int) *solver.Result {
	random, own := chance{rand.New(rand.NewPCG(uint64(seed), 26))}, map[string]any{"unused": 0.0}
	options.Values = maps.Clone(own)
	source = "param unused = 0\n" + listOfNumbers.ReplaceAllStringFunc(source, func(match string) string {
		value, other := valuesOf(match[1:], random)
		if value == nil || !random.oneIn(4) {
			return match
		}
		name := fmt.Sprint("list", len(own))
		own[name], options.Values[name] = value, other
		return match[:1] + name
	})
	problem, err := dsl.Compile(source, options)
	if err != nil { // the other values need not be allowed
		return nil
	}
	prepared, err := solver.Prepare(problem, settings, slices.Collect(maps.Keys(own))...)
	if err != nil {
		t.Fatalf("seed %d: %v\n%s", seed, err, source)
	}
	_, _ = prepared.Solve(t.Context())
	result, err := solveFor(t, prepared, own)
	if err != nil || result.Passes > 0 {
		return nil
	}
	return result
}

// valuesOf returns those of a list, and others near them.
func valuesOf(list string, random chance) (value, other any) {
	near := func(numbers []float64) []float64 {
		moved := slices.Clone(numbers)
		for i := range moved {
			moved[i] *= 1 + 0.05*random.NormFloat64()
		}
		return moved
	}
	var vector []float64
	var rows [][]float64
	switch {
	case json.Unmarshal([]byte(list), &vector) == nil:
		return vector, near(vector)
	case json.Unmarshal([]byte(list), &rows) == nil:
		entries := slices.Concat(rows...)
		return mat.NewDense(len(rows), len(rows[0]), entries), mat.NewDense(len(rows), len(rows[0]), near(entries))
	}
	return nil, nil
}
