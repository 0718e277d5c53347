package translation

import (
	"fmt"
	"slices"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/programme"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/spectral"
)

// addBlocks makes a constraint of each block, after all others. Results keep those as they are.
func (t *Translation) addBlocks() {
	for k, block := range t.programme.Blocks {
		coefficients, constants := t.entriesOfBlock(block)
		text := t.define(fmt.Sprint("F", k+1), coefficients) + "*x"
		if slices.ContainsFunc(constants, func(constant float64) bool { return constant != 0 }) {
			text += " + " + t.define(fmt.Sprint("D", k+1), constants)
		}
		if block.Diagonal || block.Order == 1 {
			t.add(block.Name, text+" >= 0", nil)
		} else {
			t.add(block.Name, fmt.Sprintf("reshape(%s, %[2]d, %[2]d) >> 0", text, block.Order), nil)
		}
	}
}

// entriesOfBlock has a row for each entry of the whole matrix, or else of its diagonal.
func (t *Translation) entriesOfBlock(block programme.Block) (coefficients dsl.Sparse, constants []float64) {
	rows, stored, place := block.Order, block.Order, func(at int) int { return at }
	if !block.Diagonal {
		rows, stored = block.Order*block.Order, spectral.Entries(block.Order)
		place = func(at int) int { return spectral.Index(at/block.Order, at%block.Order) }
	}
	starts := make([]int, stored+1)
	for _, e := range block.Entries {
		starts[e.Row+1]++
	}
	for i := range stored {
		starts[i+1] += starts[i]
	}
	coefficients, constants = dsl.Sparse{Rows: rows, Cols: t.width, RowStart: make([]int, rows+1)}, make([]float64, rows)
	for at := range rows {
		from := place(at)
		for _, e := range block.Entries[starts[from]:starts[from+1]] {
			if e.Column == programme.Constant {
				constants[at] = e.Value
				continue
			}
			coefficients.Indices, coefficients.Values = append(coefficients.Indices, e.Column), append(coefficients.Values, e.Value)
		}
		coefficients.RowStart[at+1] = len(coefficients.Values)
	}
	return coefficients, constants
}

// withBlocks adds to values in the file's terms those that a solve has for the blocks.
func withBlocks[T any](p *programme.Programme, ofFile, solved map[string][]T) map[string][]T {
	for _, block := range p.Blocks {
		if values := solved[block.Name]; values != nil {
			ofFile[block.Name] = values
		}
	}
	return ofFile
}
