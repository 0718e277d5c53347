package resultfile

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Pivot lays a keyed vector out with a column for each value of its last key.
type Pivot struct {
	// KeyColumns names the other keys, and Rows holds their values.
	KeyColumns []string
	Rows       [][]string
	// LastKey names the last key, and Columns holds its values.
	LastKey string
	Columns []string
	// Values run row by row, and are NaN where the vector has no entry.
	Values []float64
}

// Pivot returns nil unless the variable has several keys, and fills a good part of the table.
func (v Variable) Pivot() *Pivot {
	const cellsPerEntry = 5
	if v.RowKeys == nil || v.Cols > 0 || len(v.RowKeys.Columns()) < 2 || len(v.Values) == 0 {
		return nil
	}
	names := v.RowKeys.Columns()
	last := len(names) - 1
	p := &Pivot{KeyColumns: names[:last], LastKey: names[last]}
	rowOf, columnOf := make([]int, len(v.Values)), make([]string, len(v.Values))
	rows, order := map[string]int{}, mergedOrder{next: map[string]*string{}}
	for i := range v.Values {
		texts := KeyTexts(v.RowKeys, i)
		leading := strings.Join(texts[:last], "\x00")
		if _, known := rows[leading]; !known {
			rows[leading], p.Rows = len(p.Rows), append(p.Rows, texts[:last])
		}
		rowOf[i], columnOf[i] = rows[leading], texts[last]
		order.add(columnOf[i], i > 0 && rowOf[i] == rowOf[i-1])
	}
	p.Columns = order.list()
	if len(p.Rows)*len(p.Columns) > cellsPerEntry*len(v.Values) {
		return nil
	}
	places := map[string]int{}
	for j, name := range p.Columns {
		places[name] = j
	}
	p.Values = slices.Repeat([]float64{math.NaN()}, len(p.Rows)*len(p.Columns))
	for i, value := range v.Values {
		cell := &p.Values[rowOf[i]*len(p.Columns)+places[columnOf[i]]]
		if !math.IsNaN(*cell) {
			return nil // ids may repeat
		}
		*cell = value
	}
	return p
}

// Row returns the values of row i.
func (p *Pivot) Row(i int) []float64 { return p.Values[i*len(p.Columns):][:len(p.Columns)] }

// PivotCell gives a value in few digits, and nothing for NaN.
func PivotCell(value float64) string {
	switch size := math.Abs(value); {
	case math.IsNaN(value):
		return ""
	case size >= 1e4 && size < 1e10:
		return fmt.Sprintf("%.0f", value)
	}
	return fmt.Sprintf("%.5g", value+0) // adding 0 removes −0
}

// mergedOrder lists names as they first appear, but puts a new one after its neighbour in a row,
// so that a week which the first row lacks still stands in its place.
type mergedOrder struct {
	first          *string
	next           map[string]*string
	previous, last string
}

func (o *mergedOrder) add(name string, followsPrevious bool) {
	after := o.last
	if followsPrevious {
		after = o.previous
	}
	o.previous = name
	if _, known := o.next[name]; known {
		return
	}
	if o.first == nil {
		o.first, o.last, o.next[name] = &name, name, nil
		return
	}
	o.next[name], o.next[after] = o.next[after], &name
	if after == o.last {
		o.last = name
	}
}

func (o *mergedOrder) list() (names []string) {
	for name := o.first; name != nil; name = o.next[*name] {
		names = append(names, *name)
	}
	return names
}
