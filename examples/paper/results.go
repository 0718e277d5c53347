package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/local-curvature/lcdc/internal/compare"
	"github.com/local-curvature/lcdc/internal/page"
	"github.com/local-curvature/lcdc/solver"
)

// panelWidth suits three charts in a row.
const panelWidth = 340

// figures draws the settings of one data set side by side, as the paper does.
func (e experiment) figures(outcomes []outcome) page.Section {
	var byIteration, byTime []page.Chart
	for _, o := range outcomes {
		charts := asInThePaper(*o.Comparison).Charts()
		for i := range charts {
			charts[i].Title, charts[i].Width = o.setting, panelWidth
		}
		if byIteration = append(byIteration, charts[0]); e.timed {
			byTime = append(byTime, charts[1])
		}
	}
	return page.Section{Title: e.title + ": " + outcomes[0].dataset, Charts: append(byIteration, byTime...), Table: iterationTable(outcomes)}
}

// asInThePaper keeps the paper's four methods, up to where both polyak and lcd2 have ended.
func asInThePaper(c compare.Comparison) *compare.Comparison {
	c.Runs = slices.DeleteFunc(slices.Clone(c.Runs), func(run solver.MethodRun) bool { return run.Method == solver.GD || run.Method == solver.Auto })
	length := 0
	for _, run := range c.Runs {
		if run.Method == solver.Polyak || run.Method == solver.LCD2 {
			length = max(length, len(run.Trace))
		}
	}
	for i, run := range c.Runs {
		c.Runs[i].Trace = run.Trace[:min(length, len(run.Trace))]
	}
	return &c
}

func iterationTable(outcomes []outcome) *page.Table {
	table := &page.Table{Header: []string{"data", "setting"}, FirstNumber: 2}
	for _, method := range methods {
		table.Header = append(table.Header, string(method))
	}
	for _, o := range outcomes {
		row := []string{o.dataset, o.setting}
		for _, run := range o.Runs {
			row = append(row, iterationsText(run))
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

// iterationsText gives a method that stopped short its best error in place of a count.
func iterationsText(run solver.MethodRun) string {
	switch {
	case run.Result == nil:
		return compare.Status(run)
	case run.Result.Status.Solved():
		return strconv.Itoa(run.Result.Iterations)
	case run.Result.Status == solver.IterationLimit:
		return fmt.Sprintf("limit (%.0e)", run.Error)
	}
	return fmt.Sprintf("%s (%.0e)", compare.Status(run), run.Error)
}

func markdown(table *page.Table) string {
	rule := slices.Repeat([]string{"---"}, len(table.Header))
	var out strings.Builder
	for _, row := range append([][]string{table.Header, rule}, table.Rows...) {
		out.WriteString("| " + strings.Join(row, " | ") + " |\n")
	}
	return out.String()
}
