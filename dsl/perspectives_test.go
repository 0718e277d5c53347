package dsl

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/internal/model"
)

// Each form is convex if U is affine and V convex.
var perspectiveForms = []string{
	"sum(z*exp(V/z/4))", "sum((w*z) .* logistic(V/z))", "-z*sum(log(40 - V/z))", "z*sum(huber(U/z, w))", "z*sum(abs(U/z)^P)", "z*sum(pos(V/z - 1)^P)",
	"z*sum(sqrt(K + (U/z)^2))", "-z*sum(sqrt((40 - V)/z))", "z*sum(max(V/z, (U/z)^2))", "z*sum(log(exp(U/z) + exp(U/z)))", "-z*sum(log(1 - exp((V - 40)/z/9)))",
	"z*sum(((40 - V)/z)^(-0.5))", "z*sum(((U + 40)/z)^1.5)", "z*sum(pseudo_huber(U/z, w))", "z*sum(huber(U/z, 1)^2)", "-z*sum(entr((U + 40)/z))",
	"z*log_sum_exp(V/z)", `dot(w*z, log_sum_exp(N ./ (w*z), by="row"))`, `sum(exp(z*log_sum_exp(M/z, by="column")/9))`, `((w*z) .* log_sum_exp(M ./ (w*z), by="row"))[2]`,
	"z*norm(U/z, 2)^P", "-z*sum(log((40 - V)/z))", "z*sum_squares(U/z - b)", "z*exp(sum_squares(U)/z/40)", "z*sum(exp(b/z))", "z*sum_largest(exp(U/z), 2)",
	"-z*geo_mean(40 + U/z)", "z*log(dot(w, exp(U/z)))", "z*sum((z*exp(U/z))[[3, 1]]/z)",
}

func TestPerspectivesKeepEveryClaim(t *testing.T) {
	for _, form := range perspectiveForms {
		accepted := 0
		for seed := range trials() / 200 {
			random := rand.New(rand.NewPCG(uint64(seed), 5))
			source := strings.ReplaceAll(expandText(random, form, seed%3), "z", "(c + 4)")
			problem, err := Compile(randomPreamble+source+"\nsubject to c >= -4", Options{})
			if err != nil {
				if seed%3 == 0 || !strings.Contains(err.Error(), "convex") {
					t.Errorf("%s: %v", source, err)
				}
				continue
			}
			accepted++
			if _, err := problem.Explain(); err != nil {
				t.Errorf("%s: %v", source, err)
			}
			this := trial{t, problem, random, problem.model.Open(), source}
			this.checkDerivatives()
			this.checkBounds(model.Need{})
			this.checkBounds(model.Need{Smoothing: 0.3})
			this.checkRooms()
		}
		if accepted == 0 {
			t.Errorf("%s was never accepted", form)
		}
	}
}
