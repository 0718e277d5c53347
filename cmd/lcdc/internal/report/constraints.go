package report

import (
	"math"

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

// frontierSections plots the optimum and the prices along a path under constraints.
func frontierSections(sweep *resultfile.Sweep) []page.Section {
	if !sweep.Constrained() {
		return nil
	}
	optimum := page.Line{Name: "optimum", Color: page.Palette[0]}
	for k, r := range sweep.Results {
		if r.Status.Solved() {
			optimum.Points = append(optimum.Points, page.Point{X: sweep.Values[k], Y: float64(r.Objective)})
		}
	}
	if optimum.Points == nil {
		return nil
	}
	along := page.Axis{Label: sweep.Parameter, Scale: page.Linear}
	section := page.Section{Title: "Frontier", Charts: []page.Chart{{X: along, Y: page.Axis{Label: "objective", Scale: page.Linear}, Lines: []page.Line{optimum}}}}
	labels, columns := sweep.Prices()
	prices := page.Chart{X: along, Y: page.Axis{Label: "price", Scale: page.Linear}}
	for j, label := range labels[:min(len(labels), len(page.Palette))] {
		line := page.Line{Name: label, Color: page.Palette[j]}
		for k, price := range columns[j] {
			if !math.IsNaN(price) {
				line.Points = append(line.Points, page.Point{X: sweep.Values[k], Y: price})
			}
		}
		prices.Lines = append(prices.Lines, line)
	}
	if len(labels) > 0 {
		section.Charts, section.Remarks = append(section.Charts, prices), []string{priceMeaning}
	}
	if len(labels) > len(page.Palette) {
		section.Remarks = append(section.Remarks, "Only the first prices are drawn; --out gives all.")
	}
	return []page.Section{section}
}
