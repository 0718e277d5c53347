package programme

import (
	"fmt"
	"slices"

	"github.com/local-curvature/lcdc/internal/spectral"
)

// cbfMatrices holds what a file says of matrix variables, whose columns follow the scalar ones.
type cbfMatrices struct {
	variables []MatrixVariable
	// unknowns counts the entries of their triangles. costs and entries have those as columns.
	unknowns       int
	costs, entries []Entry
	// orders are those of all matrices so far.
	orders []int
}

// readOrders reads PSDVAR or PSDCON.
func (r *cbfReader) readOrders() error {
	m := &r.matrices
	err := r.list(1, func(fields []string) error {
		order, err := r.index(fields[0], "the order of a matrix", MaxBytes)
		switch {
		case err != nil:
			return err
		case order == 0:
			return r.fault("a matrix in %s has the order 0", r.keyword)
		case r.keyword == "PSDCON":
			r.Blocks = append(r.Blocks, Block{Name: fmt.Sprint("block", len(r.Blocks)+1), Order: order})
		default:
			m.variables = append(m.variables, MatrixVariable{Name: fmt.Sprint("X", len(m.variables)+1), First: m.unknowns, Order: order})
			m.unknowns += spectral.Entries(order)
		}
		m.orders = append(m.orders, order)
		return nil
	})
	if err != nil {
		return err
	}
	if m.unknowns > MaxBytes {
		return r.fault("the matrix variables have more than %d entries", MaxBytes)
	}
	return checkOrders(m.orders, r.line)
}

// readMatrixEntry reads the last fields of a line: a row, a column and a value.
func (r *cbfReader) readMatrixEntry(fields []string, order int) (i, j int, value float64, err error) {
	fields = fields[len(fields)-3:]
	if i, err = r.index(fields[0], "a row of the matrix", order); err != nil {
		return 0, 0, 0, err
	}
	if j, err = r.index(fields[1], "a column of the matrix", order); err != nil {
		return 0, 0, 0, err
	}
	value, err = parseCoefficient(fields[2], r.line)
	return i, j, value, err
}

func (r *cbfReader) describeMatrixEntry(Entry) string {
	return "this coordinate of " + r.keyword + ", or its mirror image,"
}

// readInnerProducts reads OBJFCOORD or FCOORD. An entry off the diagonal counts twice.
func (r *cbfReader) readInnerProducts() error {
	width, entries := 4, &r.matrices.costs
	if r.keyword == "FCOORD" {
		width, entries = 5, &r.matrices.entries
	}
	err := r.list(width, func(fields []string) (err error) {
		row := 0
		if width == 5 {
			if row, err = r.index(fields[0], "a row", len(r.Rows)); err != nil {
				return err
			}
		}
		number, err := r.index(fields[width-4], "a matrix variable", len(r.matrices.variables))
		if err != nil {
			return err
		}
		v := r.matrices.variables[number]
		i, j, value, err := r.readMatrixEntry(fields, v.Order)
		if i != j {
			value *= 2
		}
		if value == infinity || value == -infinity {
			return r.fault("this coefficient is too large")
		}
		*entries = append(*entries, newEntry(row, v.First+spectral.Index(i, j), value, r.line))
		return err
	})
	if err == nil {
		*entries, err = distinct(*entries, r.describeMatrixEntry)
	}
	return err
}

// readBlockEntries reads HCOORD or DCOORD.
func (r *cbfReader) readBlockEntries() error {
	width := 4
	if r.keyword == "HCOORD" {
		width = 5
	}
	err := r.list(width, func(fields []string) error {
		number, err := r.index(fields[0], "a matrix inequality", len(r.Blocks))
		if err != nil {
			return err
		}
		block, column := &r.Blocks[number], Constant
		if width == 5 {
			if column, err = r.index(fields[1], "a variable", len(r.Columns)); err != nil {
				return err
			}
		}
		i, j, value, err := r.readMatrixEntry(fields, block.Order)
		block.Entries = append(block.Entries, newEntry(block.place(i, j), column, value, r.line))
		return err
	})
	for k := 0; k < len(r.Blocks) && err == nil; k++ {
		r.Blocks[k].Entries, err = distinct(r.Blocks[k].Entries, r.describeMatrixEntry)
	}
	return err
}

// addMatrixVariables gives each its columns, and a block that keeps it semidefinite.
func (r *cbfReader) addMatrixVariables() {
	m, scalars := &r.matrices, len(r.Columns)
	if m.unknowns == 0 {
		return
	}
	r.Columns = append(r.Columns, slices.Repeat([]Column{{Lower: -infinity, Upper: infinity}}, m.unknowns)...)
	for _, e := range m.costs {
		r.Columns[scalars+int(e.Column)].Cost = e.Value
	}
	for _, e := range m.entries {
		e.Column += int32(scalars)
		r.Entries = append(r.Entries, e)
	}
	sortEntries(r.Entries)
	for _, v := range m.variables {
		v.First += scalars
		block := Block{Name: v.Name + "_cone", Order: v.Order}
		for at := range spectral.Entries(v.Order) {
			block.Entries = append(block.Entries, newEntry(at, v.First+at, 1, 0))
		}
		r.Matrices, r.Blocks = append(r.Matrices, v), append(r.Blocks, block)
	}
}
