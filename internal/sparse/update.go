package sparse

import "github.com/local-curvature/lcdc/internal/kernel"

// The costs of the ways to apply an update, in scattered multiply-adds.
const (
	// tileSpeed and sweepSpeed are how many multiply-adds the kernels do in the time of one,
	// in a product of matrices and in a product with a vector.
	tileSpeed, sweepSpeed = 16, 4
	// productCost and sweepCost are those of a call.
	productCost, sweepCost = 400, 20
)

// updateColumn subtracts the share of earlier columns from a supernode of one column.
func (f *Factor) updateColumn(column []float64, updates []update) {
	place := f.place
	for _, u := range updates {
		node, next := &f.nodes[u.source], &f.nodes[u.source+1]
		rows := f.rows[u.row:next.row]
		factor, entries := 1.0, f.gathered
		if next.column-node.column == 1 {
			entries = f.l[node.value+u.row-node.row:]
			factor = -entries[0] * f.d[node.column]
		} else {
			source := f.block(int(u.source))
			clear(entries[:len(rows)])
			f.addColumnUpdate(entries, source.part(0, source.width, int(u.row-node.row)), f.d[source.first:])
		}
		for q, entry := range entries[:len(rows)] {
			column[place[rows[q]]] += factor * entry
		}
	}
}

// addColumnUpdate subtracts the first column of AᵀDA from dst.
func (f *Factor) addColumnUpdate(dst []float64, a kernel.Block, d []float64) {
	weights := f.weights[:a.Rows]
	for k := range weights {
		weights[k] = -a.Data[k*a.Stride] * d[k]
	}
	kernel.AddMulT(dst, a, weights, 0)
}

// updateBlock subtracts the share of earlier columns from a supernode, each in the cheapest way.
func (f *Factor) updateBlock(b *block, updates []update) {
	height := len(b.rows)
	for _, u := range updates {
		source, top := f.block(int(u.source)), int(u.row-f.nodes[u.source].row)
		a, d := source.part(0, source.width, top), f.d[source.first:][:source.width]
		// An update that reaches all rows from its first on needs no scattering.
		if first := int(f.place[source.rows[top]]); first+a.Cols == height && 2*first < b.width {
			if a.Rows > narrow {
				kernel.SubtractGramRows(b.part(first, b.width, first), a, d)
				continue
			}
			if b.width > narrow {
				f.batch.add(b, a, d, nil)
				continue
			}
		}
		// The update reaches the rows at places, and the columns at the first reached of them.
		places, reached := f.places[:a.Cols], 0
		for q, i := range source.rows[top:] {
			if places[q] = f.place[i]; int(places[q]) < b.width {
				reached++
			}
		}
		area := reached * (2*a.Cols - reached + 1) / 2
		byColumns := area
		if a.Rows > 1 {
			byColumns += reached*sweepCost + a.Rows*area/sweepSpeed
		}
		byProduct := productCost + area + a.Rows*(a.Cols/2+area/tileSpeed)
		byBatch := a.Rows * (a.Cols + height/2 + b.width*(2*height-b.width)/2/tileSpeed)
		switch {
		case byBatch < min(byColumns, byProduct):
			f.batch.add(b, a, d, places)
		case byProduct < byColumns:
			f.subtractProduct(b, a, d, places, reached)
		default:
			f.subtractColumns(b, a, d, places, reached)
		}
	}
	f.batch.flush(b)
}

// scatter adds factor·entries to the block's column at places[0], in the rows at places.
func (b *block) scatter(places []int32, factor float64, entries []float64) {
	column := b.l[int(places[0])*len(b.rows):]
	for q, entry := range entries[:len(places)] {
		column[places[q]] += factor * entry
	}
}

func (f *Factor) subtractColumns(b *block, a kernel.Block, d []float64, places []int32, reached int) {
	for k := range reached {
		if a.Rows == 1 {
			b.scatter(places[k:], -a.Data[k]*d[0], a.Data[k:])
			continue
		}
		clear(f.gathered[:a.Cols-k])
		f.addColumnUpdate(f.gathered, kernel.Block{Rows: a.Rows, Cols: a.Cols - k, Stride: a.Stride, Data: a.Data[k:]}, d)
		b.scatter(places[k:], 1, f.gathered)
	}
}

func (f *Factor) subtractProduct(b *block, a kernel.Block, d []float64, places []int32, reached int) {
	f.product = append(f.product[:0], make([]float64, reached*a.Cols)...)
	kernel.SubtractGramRows(kernel.Block{Rows: reached, Cols: a.Cols, Stride: a.Cols, Data: f.product}, a, d)
	for k := range reached {
		b.scatter(places[k:], 1, f.product[k*a.Cols+k:])
	}
}

// A batch gathers columns that reach most of a supernode, padded to its rows, so that many thin
// updates become one product.
type batch struct{ columns, d []float64 }

// add takes the columns of an update to the rows at places, or to the last rows if that is nil.
func (c *batch) add(b *block, a kernel.Block, d []float64, places []int32) {
	for k, pivot := range d {
		start, entries := len(c.columns), a.Data[k*a.Stride:][:a.Cols]
		if places == nil {
			c.columns = append(append(c.columns, make([]float64, len(b.rows)-a.Cols)...), entries...)
		} else {
			c.columns = append(c.columns, make([]float64, len(b.rows))...)
			for q, entry := range entries {
				c.columns[start+int(places[q])] = entry
			}
		}
		if c.d = append(c.d, pivot); len(c.d) == widest {
			c.flush(b)
		}
	}
}

func (c *batch) flush(b *block) {
	if len(c.d) > 0 {
		a := kernel.Block{Rows: len(c.d), Cols: len(b.rows), Stride: len(b.rows), Data: c.columns}
		kernel.SubtractGramRows(b.part(0, b.width, 0), a, c.d)
		c.columns, c.d = c.columns[:0], c.d[:0]
	}
}
