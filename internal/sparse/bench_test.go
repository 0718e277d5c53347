package sparse

import (
	"slices"
	"testing"
)

func BenchmarkStructures(b *testing.B) {
	for _, c := range []struct {
		name  string
		build func() *system
	}{
		{"band", func() *system { return band(1_000_000, 2) }},
		{"wide band", func() *system { return band(50_000, 20) }},
		{"grid", func() *system { return grid(300) }},
		{"cube", func() *system { return cube(30) }},
		{"transport", func() *system { return transport(300, 300) }},
		{"clique", func() *system { return band(2000, 2000) }},
		{"factors", func() *system { return factorModel(10_000, 100, 1) }},
		{"sparse factors", func() *system { return factorModel(10_000, 100, 0.5) }},
	} {
		b.Run(c.name, func(b *testing.B) { benchmarkSteps(b, c.build().dominate(1)) })
	}
}

func benchmarkSteps(b *testing.B, s *system) {
	f, _, _ := s.factor(Pivots{})
	x := slices.Clone(s.diagonal)
	for _, step := range []struct {
		name string
		run  func()
	}{
		{"analyse", func() { s.analyse() }},
		{"compute", func() { f.Compute(s.values, s.diagonal, Pivots{Negative: s.negative}) }},
		{"solve", func() { copy(x, s.diagonal); f.Solve(x) }},
		{"bound", func() { f.BackwardError() }},
	} {
		b.Run(step.name, func(b *testing.B) {
			for b.Loop() {
				step.run()
			}
		})
	}
}
