package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/internal/page"
)

const (
	seriesWidth, seriesHeight = 760, 220
	// mostFolded is how many values may stand in a folded table below a figure.
	mostFolded = 1000
	// closeView is a week of hours.
	closeView = 168
	// The rows of a matrix are also drawn as lines if there are at most mostLines, and they are long.
	mostLines = 8

	paleBlue page.Color = 0x9fd0ee
)

// A grid is a matrix with the names of its rows and columns. NaN marks a cell without an entry.
type grid struct {
	down, across page.Axis
	values       []float64
	cols         int
}

func (g grid) rows() int { return len(g.values) / g.cols }

func (g grid) row(i int) []float64 { return g.values[i*g.cols:][:g.cols] }

func (g grid) transposed() grid {
	t := grid{down: g.across, across: g.down, values: make([]float64, len(g.values)), cols: g.rows()}
	for at, value := range g.values {
		t.values[at%g.cols*t.cols+at/g.cols] = value
	}
	return t
}

func positions(label string, names []string) page.Axis {
	return page.Axis{Label: label, Scale: page.Positions, Names: names}
}

func nameAt(axis page.Axis, i int) string {
	if axis.Names == nil {
		return strconv.Itoa(i + 1)
	}
	return axis.Names[i]
}

func seriesPart(v resultfile.Variable, quantity string) page.Section {
	return series(positions("position", namesOf(v)), v.Values, quantity)
}

// series is a line with its numbers or, if they are too many, with their means and a close view of its start.
func series(along page.Axis, values []float64, quantity string) page.Section {
	g := grid{across: along, values: values, cols: len(values)}
	part := page.Section{Facts: summary(values), Charts: []page.Chart{g.lines(quantity)}}
	if len(values) <= mostFolded {
		g.down.Names = []string{quantity}
		part.Table = g.transposed().foldedTable()
		return part
	}
	whole := &part.Charts[0]
	whole.Lines[0].Name, whole.Lines[0].Color = "each entry", paleBlue
	whole.Lines = append(whole.Lines, blockMeans(values))
	start := grid{across: along, values: values[:closeView], cols: closeView}.lines(quantity)
	start.Title = fmt.Sprintf("The first %d", closeView)
	part.Charts = append(part.Charts, start)
	return part
}

// blockMeans shows the trend of a series that swings too fast for its line to.
func blockMeans(values []float64) page.Line {
	const blocks = 100
	length := len(values) / blocks
	line := page.Line{Name: fmt.Sprintf("mean of %d", length), Color: page.Palette[0]}
	for first := 0; first+length <= len(values); first += length {
		middle := float64(first) + float64(length+1)/2
		line.Points = append(line.Points, page.Point{X: middle, Y: floats.Sum(values[first:][:length]) / float64(length)})
	}
	return line
}

func matrixPart(v resultfile.Variable, quantity string) page.Section {
	g := grid{values: v.Values, cols: v.Cols}
	g.down, g.across = positions("row", ifComplete(v.Columns, g.rows())), positions("column", ifComplete(v.Classes, v.Cols))
	if v.RowKeys != nil {
		g.down = keyAxis(v.RowKeys)
	}
	part := g.figures(quantity)
	if len(v.Values) <= mostFolded {
		part.Table = g.foldedTable()
	}
	return part
}

// figures gives a heat map and, where a few rows or columns are series, their lines.
func (g grid) figures(quantity string) page.Section {
	heatMap := &page.HeatMap{Down: g.down, Across: g.across, Values: g.values, Cols: g.cols}
	part := page.Section{Facts: summary(g.values), HeatMap: heatMap}
	if heatMap.IsCoarse() {
		part.Remarks = []string{"A cell stands for a block of entries, and shows the largest in size."}
	}
	switch {
	case g.rows() <= mostLines && g.cols > longestList:
		part.Charts = []page.Chart{g.lines(quantity)}
	case g.cols <= mostLines && g.rows() > longestList && g.down.Names == nil:
		part.Charts = []page.Chart{g.transposed().lines(quantity)}
	}
	return part
}

// lines draws each row.
func (g grid) lines(quantity string) page.Chart {
	chart := page.Chart{X: g.across, Y: page.Axis{Label: quantity, Scale: page.Linear}, Width: seriesWidth, Height: seriesHeight}
	for i := range g.rows() {
		line := page.Line{Color: page.Palette[i], Bold: true, Points: make([]page.Point, g.cols)}
		for j, value := range g.row(i) {
			line.Points[j] = page.Point{X: float64(j + 1), Y: value}
		}
		switch {
		case g.down.Names != nil:
			line.Name = g.down.Names[i]
		case g.rows() > 1:
			line.Name = g.down.Label + " " + nameAt(g.down, i)
		}
		chart.Lines = append(chart.Lines, line)
	}
	return chart
}

func (g grid) foldedTable() *page.Table {
	table := &page.Table{Summary: "Show the numbers", Header: []string{g.down.Label}, FirstNumber: 1}
	for j := range g.cols {
		table.Header = append(table.Header, shortLabel(nameAt(g.across, j)))
	}
	for i := range g.rows() {
		cells := []string{shortLabel(nameAt(g.down, i))}
		for _, value := range g.row(i) {
			cells = append(cells, valueText(value))
		}
		table.Rows = append(table.Rows, cells)
	}
	return table
}

// valueText is empty for NaN.
func valueText(value float64) string {
	if math.IsNaN(value) {
		return ""
	}
	return fmt.Sprintf("%.7g", value+0) // adding 0 removes −0
}

func summary(values []float64) []page.Fact {
	values = slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	if len(values) == 0 {
		return nil
	}
	return []page.Fact{
		{Name: "entries", Value: strconv.Itoa(len(values))},
		{Name: "not 0", Value: strconv.Itoa(countNonzero(values))},
		{Name: "least", Value: valueText(slices.Min(values))},
		{Name: "largest", Value: valueText(slices.Max(values))},
	}
}
