package report

import (
	"fmt"
	"slices"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/internal/page"
)

const (
	// mostParts is how many variables, or prices, get a part of their own.
	mostParts = 24
	// A vector of up to longestList entries is listed, whatever they stand for.
	longestList = 12
)

func answerSections(result *resultfile.Result) []page.Section {
	solution := estimateSection(result)
	if !result.Status.Solved() {
		solution.Title = "The best point so far"
	}
	return slices.Concat([]page.Section{solution}, constraintSections(result), priceSections(result))
}

func solutionSection(variables resultfile.Variables) page.Section {
	return estimateSection(&resultfile.Result{Variables: variables})
}

// estimateSection has a part for each array, and then one for all scalars.
func estimateSection(result *resultfile.Result) page.Section {
	section := page.Section{Title: "Solution"}
	var scalars []int
	for place, v := range result.Variables {
		switch {
		case v.Scalar:
			scalars = append(scalars, place)
		case len(section.Parts) == mostParts:
			section.Remarks = []string{fmt.Sprintf("Only the first %d arrays are shown; --out gives all.", mostParts)}
		default:
			section.Parts = append(section.Parts, arrayPart(result, place))
		}
	}
	if scalars != nil {
		section.Parts = append(section.Parts, listPart(result, scalars...))
	}
	if result.StandardErrors != nil {
		section.Remarks = append(section.Remarks, "The standard errors are of the "+result.Covariance+" kind, and the intervals take the estimates to be normal.")
	}
	return section
}

// arrayPart chooses the form that suits a variable.
func arrayPart(result *resultfile.Result, place int) (part page.Section) {
	v := result.Variables[place]
	switch {
	case result.StandardErrors != nil:
		part = listPart(result, place)
	case isMatrix(v):
		part = matrixPart(v, "value")
	case v.RowKeys != nil && v.Cols <= 1:
		part = keyedPart(v, "value")
	case len(v.Values) <= longestList || namesOf(v) != nil || v.Matrix != "" && isSparse(v.Values):
		part = listPart(result, place)
	default:
		part = seriesPart(v, "value")
	}
	part.Title = v.Name
	return part
}

// priceSections draws the prices that the table of constraints cannot list in full.
func priceSections(result *resultfile.Result) []page.Section {
	section := page.Section{Title: "Prices"}
	for _, prices := range result.Duals {
		var part page.Section
		switch {
		case len(section.Parts) == mostParts:
			continue
		case isMatrix(prices):
			part = matrixPart(prices, "price")
		case len(prices.Values) <= longestList:
			continue
		case prices.RowKeys != nil && prices.Cols <= 1:
			part = keyedPart(prices, "price")
		default:
			part = seriesPart(prices, "price")
		}
		if positions := result.NotUnique[prices.Name]; positions != nil {
			part.Remarks = append(part.Remarks, "Not unique: "+prices.EntriesText(positions)+".")
		}
		part.Title = prices.Name
		section.Parts = append(section.Parts, part)
	}
	if section.Parts == nil {
		return nil
	}
	return []page.Section{section}
}

func isMatrix(v resultfile.Variable) bool { return v.Cols > 1 && len(v.Values) > v.Cols }

func isSparse(values []float64) bool { return 2*countNonzero(values) < len(values) }

func countNonzero(values []float64) (count int) {
	for _, value := range values {
		if value != 0 {
			count++
		}
	}
	return count
}

// namesOf returns those of the entries of a vector, or of a matrix with one row or column.
func namesOf(v resultfile.Variable) []string {
	if v.Cols > 1 {
		return ifComplete(v.Classes, v.Cols)
	}
	return ifComplete(v.Columns, len(v.Values))
}

func ifComplete(names []string, length int) []string {
	if len(names) != length {
		return nil
	}
	return names
}
