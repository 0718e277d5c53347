package dsl_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/dsl"
)

func TestTheHintForASlightlyIndefiniteMatrixWorks(t *testing.T) {
	const data = "data S = [[0.3333333, 0.6666667], [0.6666667, 1.333333]]\nvar x[2]\n"
	for _, objective := range []string{"minimize quad_form(x, S)", "minimize x'*S*x", "maximize quad_form(x, -S)"} {
		_, err := dsl.Compile(data+objective, dsl.Options{})
		if err == nil || !strings.Contains(err.Error(), "not quite") {
			t.Fatalf("%s: got %v", objective, err)
		}
		advice := regexp.MustCompile(`raise_diagonal\((-?S), \de-07\)`).FindStringSubmatch(err.Error())
		if advice == nil {
			t.Fatalf("%s: no advice in %v", objective, err)
		}
		if _, err := dsl.Compile(data+strings.Replace(objective, advice[1], advice[0], 1), dsl.Options{}); err != nil {
			t.Errorf("%s with %s: got %v", objective, advice[0], err)
		}
	}
}
