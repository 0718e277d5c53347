package dsl

import (
	"maps"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/diagnose"
)

// valueOrLimit evaluates at a point. Where the text has no value, as s*f(t/s) and p .* log(p) have none
// at 0, it lets the variables that are 0 approach it from above in two ways, which must agree.
func valueOrLimit(point map[string][]float64, evaluate func(point map[string][]float64) Value) (value Value) {
	err := refusalOf(func() { value = evaluate(point) })
	if err == nil {
		return value
	}
	// The second way also changes the ratios of the entries, so that 0/0 has no limit.
	const tiny, tinier, negligible, agreement = 1e-60, 1e-70, 1e-20, 1e-12
	var other Value
	if refusalOf(func() { value, other = evaluate(offZero(point, tiny, 0)), evaluate(offZero(point, tinier, tinier)) }) != nil || value.Shape != other.Shape {
		diagnose.Raise(err)
	}
	for i, entry := range value.Entries {
		switch second := other.Entries[i]; {
		case math.Abs(entry) < negligible && math.Abs(second) < math.Abs(entry)/2:
			value.Entries[i] = 0
		case !(math.Abs(entry-second) <= agreement*math.Abs(entry)):
			diagnose.Raise(err)
		}
	}
	return value
}

// offZero replaces the entries that are 0 by first, first + step, and so on.
func offZero(point map[string][]float64, first, step float64) map[string][]float64 {
	moved := map[string][]float64{}
	for _, name := range slices.Sorted(maps.Keys(point)) {
		moved[name] = slices.Clone(point[name])
		for i, entry := range moved[name] {
			if entry == 0 {
				moved[name][i] = first
				first += step
			}
		}
	}
	return moved
}
