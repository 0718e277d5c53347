package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/outfile"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/solver"
)

func TestExitCodes(t *testing.T) {
	for _, c := range []struct {
		err  error
		want exitCode
	}{
		{statusError(solver.Converged), 0},
		{statusError(solver.Unattained), 1},
		{statusError(solver.Interrupted), 130},
		{&ast.Diagnostic{}, 2},
		{&ast.Diagnostic{Cause: context.Canceled}, 130},
		{&ast.Diagnostic{Cause: &curvature.ExtensionError{}}, 3},
		{fmt.Errorf("wrapped: %w", &solver.BoundError{}), 3},
		{errors.Join(context.Canceled, &outfile.Error{}), 3},
	} {
		if got := exitCodeOf(c.err); got != c.want {
			t.Errorf("%#v exits with %d, want %d", c.err, got, c.want)
		}
	}
}

func TestResultSaysWhatItsProofRestsOn(t *testing.T) {
	result := &resultfile.Result{Gap: 1e-9, Assumes: []string{"probit"}}
	if text := resultText(result); !strings.Contains(text, "if the claims of the plugin probit hold") {
		t.Errorf("a proof with a plugin reads\n%s", text)
	}
	result.Gap = resultfile.Number(math.Inf(1))
	if text := resultText(result); !strings.Contains(text, "none proven") {
		t.Errorf("a result without a proof reads\n%s", text)
	}
}
