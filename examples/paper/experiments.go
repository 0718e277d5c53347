package main

import "github.com/local-curvature/lcdc/solver"

// experiment is one problem of the paper, with the data and the settings that it ran on.
type experiment struct {
	title, file string
	datasets    []string
	parameter   string
	settings    []setting
	// timed says that the paper also plots it against time.
	timed bool
}

type setting struct {
	name  string
	value float64
}

var (
	methods = []solver.Method{solver.Polyak, solver.LCD1, solver.LCD2, solver.LCD3, solver.GD, solver.Auto}

	weakPenalties   = []setting{{"λ = L/10000", 1e-4}, {"λ = L/3000", 1e-3 / 3}, {"λ = L/1000", 1e-3}}
	strongPenalties = []setting{{"λ = L/1000", 1e-3}, {"λ = L/300", 1e-2 / 3}, {"λ = L/100", 1e-2}}
	huberWidths     = []setting{{"δ = 1", 1}, {"δ = 10", 10}, {"δ = 100", 100}}

	// The paper does not say whether it scaled these, so both forms are run.
	regressions = []string{"housing", "mpg", "housing_scale", "mpg_scale"}

	experiments = []experiment{
		{"Logistic regression, L2 penalty", "logistic-l2.lcd", []string{"a2a", "mushrooms"}, "share", weakPenalties, false},
		{"Logistic regression, L3 penalty", "logistic-l3.lcd", []string{"mushrooms"}, "share", strongPenalties, true},
		{"Squared Huber loss", "squared-huber.lcd", regressions, "delta", huberWidths, false},
		{"Ridge regression, C = 2λ·I", "ridge-penalty.lcd", regressions, "share", strongPenalties, false},
		{"Ridge regression, C = (2/n)·AᵀA", "ridge-loss.lcd", regressions, "share", strongPenalties, false},
	}
)
