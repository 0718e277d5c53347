package xlsx

import (
	"strings"

	"github.com/local-curvature/lcdc/internal/dataset"
	"github.com/local-curvature/lcdc/internal/text"
)

// A formula is written for the cell at row and column. Other cells may share it.
type formula struct {
	text        string
	row, column int
	// fills is the block that takes the values of an array formula.
	fills *span
}

var (
	formulaWord = text.Pattern(`[$A-Z_][$A-Z\d_.]*(?::[$A-Z\d]+)?\(?|[\d.]+(?:E[-+]?\d+)?|[!\[]`)
	quotedText  = text.Pattern(`"[^"]*"`)
	bareSum     = text.Pattern(`(?i)^=?(SUM\(|SUBTOTAL\(\d+, ?)[$A-Z\d:]+\)$`)
	// summaryCall and wrapperCall start the functions that sum a range up, and those that only tidy a result.
	summaryCall = text.Pattern(`^(_XLFN\.)?(SUM|SUMPRODUCT|SUBTOTAL|AGGREGATE|AVERAGE|MEDIAN|MIN|MAX|COUNTA?|(STDEV|VAR)[.SP]*|(SUM|COUNT|AVERAGE)IFS?)\($`)
	wrapperCall = text.Pattern(`^(ROUND|ROUNDUP|ROUNDDOWN|ABS|IF|IFERROR)\($`)
)

// operands returns the cells that the formula refers to from a cell that has it, and whether it sums
// any up. It returns none if the formula is more than arithmetic and summaries on this sheet.
func (f *formula) operands(row, column int) (operands []span, summarises bool) {
	const longestSummary = 500
	if len(f.text) > longestSummary {
		return nil, false
	}
	for _, word := range formulaWord().FindAllString(strings.ToUpper(quotedText().ReplaceAllString(f.text, "")), -1) {
		switch operand, isRange := parseRange(word); {
		case isRange:
			operands = append(operands, operand.shifted(word, row-f.row, column-f.column))
		case summaryCall().MatchString(word):
			summarises = true
		case !wrapperCall().MatchString(word) && !strings.ContainsAny(word[:1], "0123456789."):
			return nil, false
		}
	}
	return operands, summarises
}

// shifted moves the parts of a reference that $ does not fix.
func (s span) shifted(reference string, down, right int) span {
	shift := func(place string, row, column *int) {
		if place[0] != '$' {
			*column += right
		}
		if !strings.Contains(place[1:], "$") {
			*row += down
		}
	}
	ends := strings.Split(reference, ":")
	shift(ends[0], &s.top, &s.left)
	shift(ends[len(ends)-1], &s.bottom, &s.right)
	return s
}

// spreadArrays gives an array formula to all cells that it fills, since the file has it in the
// first alone. Programs that cannot compute it leave the others out, or write 0 there.
func (s *sheet) spreadArrays(asksForCalculation bool) error {
	for _, f := range s.arrays {
		block := *f.fills
		block.bottom = min(block.bottom, len(s.rows)-1)
		allZero := true
		for i, j := range block.cells {
			c := s.at(i, j)
			if i != f.row || j != f.column {
				allZero = allZero && c.number == 0 && c.kind != textKind
			}
			c.formula = f
			if err := s.set(i, j, c); err != nil {
				return err
			}
		}
		if !s.at(f.row, f.column).isUncalculated() && (!allZero || !asksForCalculation) {
			continue
		}
		for i, j := range block.cells {
			if i != f.row || j != f.column {
				s.rows[i][j] = cell{kind: textKind, text: string(dataset.Uncalculated), formula: f}
			}
		}
	}
	return nil
}

func (c cell) isUncalculated() bool { return c.text == string(dataset.Uncalculated) }

// markUncalculated finds the columns whose formulas all hold 0. That is how programs write
// formulas that they cannot compute, in a workbook that asks to be calculated when it is opened.
func (s *sheet) markUncalculated() {
	calculated := map[int]bool{}
	for _, row := range s.rows {
		for j, c := range row {
			if c.formula != nil && (c.number != 0 || c.kind == textKind && !c.isUncalculated()) {
				calculated[j] = true
			}
		}
	}
	for _, row := range s.rows {
		for j, c := range row {
			if c.formula != nil && !calculated[j] {
				row[j].kind, row[j].text = textKind, string(dataset.Uncalculated)
			}
		}
	}
}
