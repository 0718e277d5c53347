package report

import (
	"math"

	"github.com/local-curvature/lcdc/internal/resultfile"
)

const priceMeaning = "A price is the derivative of the optimal objective by the constraint's right-hand side."

// constraintSections is empty for a problem without constraints.
func constraintSections(result *resultfile.Result) []Section {
	if result.Standings == nil {
		return nil
	}
	header, rows, shortened := result.ConstraintTable()
	section := Section{Title: "Constraints", Table: &Table{Header: header, Rows: rows, FirstNumber: 2}}
	if len(result.Duals) > 0 {
		section.Remarks = append(section.Remarks, priceMeaning)
	}
	if shortened {
		section.Remarks = append(section.Remarks, "The list is shortened; --out gives every price.")
	}
	return []Section{section}
}

// frontierSections plots the optimum and the prices along a path under constraints.
func frontierSections(sweep *resultfile.Sweep) []Section {
	if !sweep.Constrained() {
		return nil
	}
	optimum := Line{Name: "optimum", Color: palette[0]}
	for k, r := range sweep.Results {
		if r.Status.Solved() {
			optimum.Points = append(optimum.Points, Point{X: sweep.Values[k], Y: float64(r.Objective)})
		}
	}
	if optimum.Points == nil {
		return nil
	}
	along := Axis{sweep.Parameter, Linear}
	section := Section{Title: "Frontier", Charts: []Chart{{X: along, Y: Axis{"objective", Linear}, Lines: []Line{optimum}}}}
	labels, columns := sweep.Prices()
	prices := Chart{X: along, Y: Axis{"price", Linear}}
	for j, label := range labels[:min(len(labels), len(palette))] {
		line := Line{Name: label, Color: palette[j]}
		for k, price := range columns[j] {
			if !math.IsNaN(price) {
				line.Points = append(line.Points, Point{X: sweep.Values[k], Y: price})
			}
		}
		prices.Lines = append(prices.Lines, line)
	}
	if len(labels) > 0 {
		section.Charts, section.Remarks = append(section.Charts, prices), []string{priceMeaning}
	}
	if len(labels) > len(palette) {
		section.Remarks = append(section.Remarks, "Only the first prices are drawn; --out gives all.")
	}
	return []Section{section}
}
