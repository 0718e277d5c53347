package xlsx

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/dataset"
)

// unmerge gives the value of a tall cell to each of its rows. A title or a column's name stands
// once, next to the data. A wide number belongs to no one column.
func (s *sheet) unmerge() error {
	if s.merges == nil {
		return nil
	}
	outline := s.outline()
	for _, m := range s.merges {
		c := s.at(m.top, m.left)
		if c.kind == emptyKind {
			continue
		}
		m.bottom = min(m.bottom, len(s.rows)-1)
		if !c.hasValue() {
			m.right = m.left
		}
		isHeading := outline.isHeading(m)
		for i, j := range m.cells {
			value := c
			switch {
			case j > m.left:
				value = textCell(string(dataset.Merged))
			case isHeading && i < m.bottom:
				value = cell{}
			}
			if err := s.set(i, j, value); err != nil {
				return err
			}
		}
	}
	return nil
}

// An outline says which rows have numbers, and which is the first with several cells.
type outline struct {
	numeric    []bool
	anyNumeric bool
	firstWide  int
}

func (s *sheet) outline() outline {
	o := outline{numeric: make([]bool, len(s.rows))}
	for i, row := range s.rows {
		o.numeric[i] = slices.ContainsFunc(row, cell.isNumeric)
	}
	o.anyNumeric = slices.Contains(o.numeric, true)
	o.firstWide = slices.IndexFunc(s.rows, func(row []cell) bool {
		first := slices.IndexFunc(row, cell.isFilled)
		return first >= 0 && first < len(row)-1
	})
	return o
}

// isHeading tells a name from the label of a group, whose first rows may lack their numbers.
// The last row of a heading may have numbers, such as years, and so may one title above it.
func (o outline) isHeading(m span) bool {
	if !o.anyNumeric {
		return m.top <= o.firstWide
	}
	belowData := m.top >= 2 && o.numeric[m.top-1] && o.numeric[m.top-2]
	return !belowData && !slices.Contains(o.numeric[m.top:m.bottom], true)
}
