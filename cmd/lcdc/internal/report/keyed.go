package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/internal/keyed"
	"github.com/local-curvature/lcdc/internal/page"
)

const (
	mostKeyedRows = 200
	widestPivot   = 16
)

// keyedPart is a table, below a figure if it cannot show the whole at a glance.
func keyedPart(v resultfile.Variable, quantity string) page.Section {
	pivot := v.Pivot()
	if pivot != nil && len(pivot.Columns) <= widestPivot && len(pivot.Rows) <= mostKeyedRows {
		return page.Section{Table: pivotTable(pivot), Remarks: []string{"There is a column for each " + pivot.LastKey + "."}}
	}
	var part page.Section
	switch {
	case pivot != nil:
		part = pivotGrid(pivot).figures(quantity)
	case len(v.Values) > longestList && isSequence(v.RowKeys):
		part = series(keyAxis(v.RowKeys), v.Values, quantity)
	}
	hasFigure := part.HeatMap != nil || part.Charts != nil
	most := mostKeyedRows
	if hasFigure {
		most = mostFolded
	}
	table, remarks := tidyTable(v, quantity, most)
	if hasFigure && len(table.Rows) > mostEntries {
		table.Summary = strings.Join(append([]string{"Show the table."}, remarks...), " ")
		remarks = nil
	}
	part.Table, part.Remarks = table, append(part.Remarks, remarks...)
	return part
}

// isSequence reports whether keys run as times do: ids, which keep the order of their file, or
// ascending keys with numbers in them.
func isSequence(keys resultfile.Keys) bool {
	if len(keys.Columns()) > 1 {
		return false
	}
	_, areIDs := keys.(resultfile.IDs)
	var previous keyed.Key
	for i := range keys.Len() {
		text := resultfile.KeyTexts(keys, i)[0]
		key := keyed.Parse(text)
		if !strings.ContainsAny(text, "0123456789") || !areIDs && i > 0 && keyed.Compare(previous, key) >= 0 {
			return false
		}
		previous = key
	}
	return true
}

func keyAxis(keys resultfile.Keys) page.Axis {
	names := make([]string, keys.Len())
	for i := range names {
		names[i] = strings.Join(resultfile.KeyTexts(keys, i), ", ")
	}
	return positions(strings.Join(keys.Columns(), ", "), names)
}

func pivotGrid(p *resultfile.Pivot) grid {
	var names []string
	for _, row := range p.Rows {
		names = append(names, strings.Join(row, ", "))
	}
	return grid{positions(strings.Join(p.KeyColumns, ", "), names), positions(p.LastKey, p.Columns), p.Values, len(p.Columns)}
}

func pivotTable(p *resultfile.Pivot) *page.Table {
	table := &page.Table{Header: shortLabels(slices.Concat(p.KeyColumns, p.Columns)), FirstNumber: len(p.KeyColumns)}
	for i, keys := range p.Rows {
		cells := shortLabels(keys)
		for _, value := range p.Row(i) {
			cells = append(cells, resultfile.PivotCell(value))
		}
		table.Rows, table.Shades = append(table.Rows, cells), append(table.Shades, p.Row(i))
	}
	return table
}

// tidyTable has a row for each entry in their order. Of many it has those that are not 0, or else the largest.
func tidyTable(v resultfile.Variable, quantity string, most int) (table *page.Table, remarks []string) {
	var entries []entry
	for i, value := range v.Values {
		if value != 0 && !math.IsNaN(value) || len(v.Values) <= most {
			entries = append(entries, entry{index: i, size: math.Abs(value)})
		}
	}
	switch count := fmt.Sprintf("Of the %d entries, %d are not 0", len(v.Values), len(entries)); {
	case len(entries) > most:
		entries = largestFirst(entries)[:mostKeyedRows]
		remarks = []string{fmt.Sprintf("%s. These are the %d largest; --tables gives all.", count, mostKeyedRows)}
	case len(entries) < len(v.Values):
		remarks = []string{count + ", and only they are listed."}
	}
	table = &page.Table{Header: append(shortLabels(v.RowKeys.Columns()), quantity), FirstNumber: len(v.RowKeys.Columns())}
	for _, e := range entries {
		table.Rows = append(table.Rows, append(shortLabels(resultfile.KeyTexts(v.RowKeys, e.index)), valueText(v.Values[e.index])))
		table.Bars = append(table.Bars, page.Bar{Value: v.Values[e.index]})
	}
	return table, remarks
}

func shortLabels(labels []string) (short []string) {
	for _, label := range labels {
		short = append(short, shortLabel(label))
	}
	return short
}
