package xlsx

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A table is a range that the workbook declares to be one.
type table struct {
	Range     string `xml:"ref,attr"`
	TotalRows int    `xml:"totalsRowCount,attr"`
}

// totals lists the parts of rows that sum up others, by row.
type totals map[int][]span

func (t totals) cover(s span) bool {
	return s.top == s.bottom && slices.ContainsFunc(t[s.top], func(part span) bool { return part.left <= s.left && s.right <= part.right })
}

// findTotals returns the totals of declared tables, and those typed as formulas. They take a
// whole row, unless another table has data in it.
func (s *sheet) findTotals() totals {
	found := totals{}
	for _, t := range s.tables {
		if whole, ok := parseRange(t.Range); ok && t.TotalRows > 0 && whole.bottom < len(s.rows) {
			found[whole.bottom] = append(found[whole.bottom], span{whole.bottom, whole.left, whole.bottom, whole.right})
		}
	}
	blocks := s.blocks()
	for i, row := range s.rows {
		whole := span{i, 0, i, maxColumns}
		if s.isTotal(whole, found) || found[i] != nil && !s.hasDataBeside(i, found) {
			found[i] = []span{whole}
			continue
		}
		for _, block := range blocks {
			if block.left >= len(row) {
				break
			}
			part, below := span{i, block.left, i, block.right}, span{i + 1, block.left, i + 1, block.right}
			if s.isTotal(part, found) && !s.has(below, cell.hasValue) && !found.cover(part) {
				found[i] = append(found[i], part)
			}
		}
	}
	return found
}

// blocks returns the runs of columns between those that are empty throughout.
func (s *sheet) blocks() (blocks []span) {
	for j, used := range s.columnsWith(cell.isFilled) {
		switch last := len(blocks) - 1; {
		case !used:
		case last >= 0 && blocks[last].right == j-1:
			blocks[last].right = j
		default:
			blocks = append(blocks, span{left: j, right: j})
		}
	}
	return blocks
}

// hasDataBeside looks outside a row's totals for a value that is none, or a column that goes on below.
func (s *sheet) hasDataBeside(row int, found totals) bool {
	for j, c := range s.rows[row] {
		if !c.isFilled() || found.cover(span{row, j, row, j}) {
			continue
		}
		if isSummary, _ := s.summaryAt(row, j, found); !isSummary && (c.hasValue() || s.at(row+1, j).isFilled()) {
			return true
		}
	}
	return false
}

// isTotal reports whether all values in a part of a row are summaries, and one is of its own column.
func (s *sheet) isTotal(part span, found totals) (isTotal bool) {
	row := s.rows[part.top]
	for j := part.left; j <= part.right && j < len(row); j++ {
		if !row[j].hasValue() {
			continue
		}
		isSummary, ofColumn := s.summaryAt(part.top, j, found)
		if !isSummary {
			return false
		}
		isTotal = isTotal || ofColumn
	}
	return isTotal
}

// summaryAt reports whether a cell's formula draws only on sums of other rows, on earlier totals
// and on its own row, as a corner cell does. ofColumn says that it sums up the cell's column.
func (s *sheet) summaryAt(row, column int, found totals) (isSummary, ofColumn bool) {
	f := s.at(row, column).formula
	if f == nil || f.fills != nil && f.fills.top < f.fills.bottom {
		return false, false
	}
	operands, summarises := f.operands(row, column)
	for _, over := range operands {
		isRangeElsewhere := over.top < over.bottom && (over.bottom < row || over.top > row)
		isGroupOfOne := over.top == row-1 && over.bottom == row-1 && bareSum().MatchString(f.text)
		isOwnColumn := over.left == column && over.right == column
		switch {
		case over.top == row && over.bottom == row:
		case summarises && (isRangeElsewhere || isGroupOfOne):
			ofColumn = ofColumn || isOwnColumn
		case found.cover(over):
			// A grand total adds several. A forecast may start from one.
			ofColumn = ofColumn || isOwnColumn && len(operands) > 1
		default:
			return false, false
		}
	}
	return operands != nil, ofColumn
}

// remove empties the totals. The other rows keep their numbers.
func (s *sheet) remove(found totals) (notes []string) {
	var whole, partly []string
	for i, row := range s.rows {
		if found[i] == nil || row == nil {
			continue
		}
		for _, part := range found[i] {
			clear(row[min(part.left, len(row)):min(part.right+1, len(row))])
		}
		if slices.ContainsFunc(row, cell.isFilled) {
			partly = append(partly, strconv.Itoa(i+1))
		} else {
			s.rows[i], whole = nil, append(whole, strconv.Itoa(i+1))
		}
	}
	if whole != nil {
		notes = append(notes, fmt.Sprintf("left out the totals in row %.60s", strings.Join(whole, ", ")))
	}
	if partly != nil {
		notes = append(notes, fmt.Sprintf("left out the totals in row %.60s, and kept the cells beside them", strings.Join(partly, ", ")))
	}
	return notes
}
