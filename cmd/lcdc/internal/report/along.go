package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/sweep"
	"github.com/local-curvature/lcdc/internal/page"
)

// mostPanels is the most charts of one kind for a grid.
const mostPanels = 6

// abscissa is the parameter that the charts of a grid run along: the one with the most values.
type abscissa struct {
	page.Axis
	grid  sweep.Grid
	index int
}

// fittingAbscissa is logarithmic where the values are spaced so.
func fittingAbscissa(grid sweep.Grid) abscissa {
	a := linearAbscissa(grid)
	if axis := grid[a.index]; axis.Logarithmic {
		a.Scale = page.Logarithmic
		if axis.Values[0] < 0 {
			a.Label = "−" + a.Label
		}
	}
	return a
}

func linearAbscissa(grid sweep.Grid) abscissa {
	index := grid.Longest()
	return abscissa{page.Axis{Label: grid[index].Name, Scale: page.Linear}, grid, index}
}

// at returns the place of point k.
func (a abscissa) at(k int) float64 {
	value := a.grid.Value(k, a.index)
	if a.Scale == page.Logarithmic {
		return math.Abs(value)
	}
	return value
}

// lines divides the first count points into at most the given number of lines, spread over all
// that there are. A remark says if some are left out.
func (a abscissa) lines(count, most int) (shown []sweep.Line, remarks []string) {
	all := a.grid.Lines(a.index, count)
	for _, line := range all {
		slices.SortStableFunc(line.Points, func(j, k int) int { return cmp.Compare(a.at(j), a.at(k)) })
	}
	if len(all) <= most {
		return all, nil
	}
	for k := range most {
		shown = append(shown, all[k*(len(all)-1)/(most-1)])
	}
	return shown, []string{fmt.Sprintf("Of the %d paths along %s, %d are drawn.", len(all), a.grid[a.index].Name, most)}
}

// withoutSwept leaves out the parameters that have no one value.
func (p Problem) withoutSwept(grid sweep.Grid) Problem {
	p.Parameters = maps.Clone(p.Parameters)
	for _, name := range grid.Names() {
		delete(p.Parameters, name)
	}
	return p
}

func sweptNames(grid sweep.Grid) string { return strings.Join(grid.Names(), " and ") }
