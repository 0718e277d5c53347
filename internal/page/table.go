package page

import (
	"cmp"
	"fmt"
	"html/template"
)

// Table has its words on the left and, from column FirstNumber on, its numbers on the right.
type Table struct {
	Header      []string
	Rows        [][]string
	FirstNumber int
	// Bars, if set, has one to draw beside each row.
	Bars []Bar
	// Shades, if set, has the values of each row from FirstNumber on, which colour its cells.
	Shades [][]float64
	// Summary, if set, is all that shows until the reader opens the table.
	Summary string
}

// Bar runs from 0 to Value. With an interval from Low to High, it is that line with a dot at Value.
type Bar struct{ Value, Low, High float64 }

// A placedBar measures in per cent of its cell's width.
type placedBar struct {
	Zero, Value, Left, Width float64
	IsInterval, Negative     bool
}

func (t *Table) placedBars() (placed []placedBar) {
	var scale colourScale
	for _, b := range t.Bars {
		scale.include(b.Value, b.Low, b.High)
	}
	place := func(value float64) float64 {
		if !drawable(value) {
			value = 0
		}
		return 100 * (value - scale.low) / cmp.Or(scale.high-scale.low, 1)
	}
	for _, b := range t.Bars {
		p := placedBar{Zero: place(0), Value: place(b.Value), IsInterval: b.Low < b.High, Negative: b.Value < 0}
		if !p.IsInterval {
			b.Low, b.High = min(b.Value, 0), max(b.Value, 0)
		}
		p.Left, p.Width = place(b.Low), place(b.High)-place(b.Low)
		placed = append(placed, p)
	}
	return placed
}

type cell struct {
	Text     string
	IsNumber bool
	Style    template.CSS
}

func (t *Table) cells() [][]cell {
	var scale colourScale
	for _, values := range t.Shades {
		scale.include(values...)
	}
	cells := make([][]cell, len(t.Rows))
	for i, row := range t.Rows {
		for j, text := range row {
			c := cell{Text: text, IsNumber: j >= t.FirstNumber}
			if c.IsNumber && t.Shades != nil {
				value := t.Shades[i][j-t.FirstNumber]
				c.Style = template.CSS(fmt.Sprintf("background: %s; color: %s", scale.colour(value), scale.inkOn(value))) //nolint:gosec // only colours
			}
			cells[i] = append(cells[i], c)
		}
	}
	return cells
}
