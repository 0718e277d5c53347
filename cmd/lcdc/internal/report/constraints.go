package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/internal/page"
)

const priceMeaning = "A price is the derivative of the optimal objective by the constraint's right-hand side."

// constraintSections is empty for a problem without constraints.
func constraintSections(result *resultfile.Result) []page.Section {
	if result.Standings == nil {
		return nil
	}
	header, rows, shortened := result.ConstraintTable()
	section := page.Section{Title: "Constraints", Table: &page.Table{Header: header, Rows: rows, FirstNumber: 2}}
	if len(result.Duals) > 0 {
		section.Remarks = append(section.Remarks, priceMeaning)
	}
	if len(result.NotUnique) > 0 {
		section.Remarks = append(section.Remarks, resultfile.NotUniqueMeaning)
	}
	if shortened {
		section.Remarks = append(section.Remarks, "The list is shortened; --out gives every price.")
	}
	return []page.Section{section}
}

// frontierSections plots the optimum and the prices, under constraints or over a grid.
func frontierSections(sweep *resultfile.Sweep) []page.Section {
	isSolved := func(r *resultfile.Result) bool { return r.Status.Solved() }
	if !slices.ContainsFunc(sweep.Results, isSolved) || !sweep.Constrained() && len(sweep.Grid) == 1 {
		return nil
	}
	section, along := page.Section{Title: "Frontier"}, linearAbscissa(sweep.Grid)
	if !sweep.Constrained() {
		section.Title, along = "Optimum", fittingAbscissa(sweep.Grid)
	}
	lines, remarks := along.lines(len(sweep.Results), mostPanels)
	optima := page.Chart{X: along.Axis, Y: page.Axis{Label: "objective", Scale: page.Linear}}
	for place, line := range lines {
		optimum := page.Line{Name: cmp.Or(line.Label, "optimum"), Color: page.Palette[place]}
		for _, k := range line.Points {
			if r := sweep.Results[k]; isSolved(r) {
				optimum.Points = append(optimum.Points, page.Point{X: along.at(k), Y: float64(r.Objective)})
			}
		}
		optima.Lines = append(optima.Lines, optimum)
	}
	section.Charts, section.Remarks = []page.Chart{optima}, remarks
	labels, columns := sweep.Prices()
	if len(labels) == 0 {
		section.Charts[0].Width = pathWidth
		return []page.Section{section}
	}
	for _, line := range lines {
		prices := page.Chart{Title: line.Label, X: along.Axis, Y: page.Axis{Label: "price", Scale: page.Linear}}
		prices.Lines = priceLines(labels, columns, along, line.Points)
		section.Charts = append(section.Charts, prices)
	}
	section.Remarks = append(section.Remarks, priceMeaning)
	if len(labels) > len(page.Palette) {
		section.Remarks = append(section.Remarks, "Only the first prices are drawn; --out gives all.")
	}
	return []page.Section{section}
}

func priceLines(labels []string, columns [][]float64, along abscissa, points []int) (lines []page.Line) {
	for j, label := range labels[:min(len(labels), len(page.Palette))] {
		line := page.Line{Name: label, Color: page.Palette[j]}
		for _, k := range points {
			if price := columns[j][k]; !math.IsNaN(price) {
				line.Points = append(line.Points, page.Point{X: along.at(k), Y: price})
			}
		}
		lines = append(lines, line)
	}
	return lines
}
