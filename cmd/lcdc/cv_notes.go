package main

import (
	"fmt"
	"maps"
	"slices"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/crossval"
)

const equalScoresHint = "check that --score depends on the fit, and that a fold has enough rows for it: one row has no risk set, rank or spread"

// outcomeNotes says what the scores rest on.
func outcomeNotes(study *crossval.Study, o crossval.Outcome) []string {
	notes := slices.Clone(o.Notes)
	if o.Folds < len(study.Folds) || len(o.Mean) < study.Grid.Len() {
		notes = append(notes, fmt.Sprintf("the run ended early, and the scores rest on %d of the %d folds", o.Folds, len(study.Folds)))
	}
	for _, status := range slices.Sorted(maps.Keys(o.Unsolved)) {
		notes = append(notes, fmt.Sprintf("%d of the fits ended as %s, and were scored where they stopped", o.Unsolved[status], status))
	}
	if len(o.Mean) == 1 && o.StandardError[0] == 0 {
		notes = append(notes, fmt.Sprintf("every fold has the same score, %.6g; %s", o.Mean[0], equalScoresHint))
	}
	return notes
}

// choiceNotes says, for each parameter, why its choice may surprise or mislead.
func choiceNotes(study *crossval.Study, o crossval.Outcome, choice crossval.Choice) (notes []string) {
	for k, axis := range study.Grid {
		least, largest := slices.Min(axis.Values), slices.Max(axis.Values)
		if o.IsFlat(study.Grid, k) {
			notes = append(notes, fmt.Sprintf("the scores are equal for all values of %s, so its choice is arbitrary; try a wider range, or %s", axis.Name, equalScoresHint))
			continue
		}
		if best := study.Grid.Value(choice.Best, k); least < largest && (best == least || best == largest) {
			notes = append(notes, fmt.Sprintf("the best %s is at an end of the path, so a better one may lie beyond it", axis.Name))
		}
		if choice.SmallerIsStronger[k] {
			notes = append(notes, fmt.Sprintf("a smaller %s regularises more, so one_se prefers it", axis.Name))
		}
	}
	return notes
}
