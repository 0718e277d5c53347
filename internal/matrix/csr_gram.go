package matrix

import (
	"slices"
	"sync"
)

// AddGram implements Matrix.
func (a *CSR) AddGram(dst, w []float64, columns []int, lo, hi int) {
	size := a.cols
	var subset *selection
	if columns != nil {
		size, subset = len(columns), selectColumns(columns, a.cols, a.longestRow)
		defer subset.release(columns)
	}
	gram := uncheck(dst, size*size)
	for i, weight := range w[:hi-lo] {
		if weight == 0 {
			continue
		}
		places, values := a.Row(lo + i)
		if subset != nil {
			places, values = subset.filter(places, values)
		}
		if a.values == nil {
			gram.addToPairs(size, weight, places)
		} else {
			gram.addOuter(size, weight, places, values)
		}
	}
}

// addToPairs adds weight to the lower triangle of a size×size matrix at each pair of places.
// Four rows share each index that is loaded, and so run a little past the diagonal.
func (x unchecked) addToPairs(size int, weight float64, places []int32) {
	n := len(places)
	for ; n >= 4; n -= 4 {
		r0, r1, r2, r3 := x.fourRows(size, places[n-4:])
		for _, j := range places[:n] {
			*r0.at(j) += weight
			*r1.at(j) += weight
			*r2.at(j) += weight
			*r3.at(j) += weight
		}
	}
	for p, i := range places[:n] {
		x.from(int(i)*size).add(weight, places[:p+1])
	}
}

// addOuter is addToPairs for weight·vvᵀ.
func (x unchecked) addOuter(size int, weight float64, places []int32, v []float64) {
	n := len(places)
	for ; n >= 4; n -= 4 {
		r0, r1, r2, r3 := x.fourRows(size, places[n-4:])
		w0, w1, w2, w3 := weight*v[n-4], weight*v[n-3], weight*v[n-2], weight*v[n-1]
		for q, j := range places[:n] {
			value := v[q]
			*r0.at(j) += w0 * value
			*r1.at(j) += w1 * value
			*r2.at(j) += w2 * value
			*r3.at(j) += w3 * value
		}
	}
	for p, i := range places[:n] {
		x.from(int(i)*size).axpy(weight*v[p], places[:p+1], v)
	}
}

func (x unchecked) fourRows(size int, i []int32) (r0, r1, r2, r3 unchecked) {
	return x.from(int(i[0]) * size), x.from(int(i[1]) * size), x.from(int(i[2]) * size), x.from(int(i[3]) * size)
}

// A selection restricts rows to some columns.
type selection struct {
	// rank[j] is 1 + the place of column j among the selected, or 0. It is all zeros in the
	// pool, so that a selection costs nothing for the columns it leaves out.
	rank   []int32
	places []int32
	values []float64
}

var selections = sync.Pool{New: func() any { return new(selection) }}

func selectColumns(columns []int, cols, longestRow int) *selection {
	s := selections.Get().(*selection)
	s.rank, s.places, s.values = resized(s.rank, cols), resized(s.places, longestRow), resized(s.values, longestRow)
	for place, j := range columns {
		s.rank[j] = int32(place + 1)
	}
	return s
}

func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

func (s *selection) release(columns []int) {
	for _, j := range columns {
		s.rank[j] = 0
	}
	selections.Put(s)
}

// filter returns the selected entries of a row, valid until the next call.
func (s *selection) filter(columns []int32, values []float64) ([]int32, []float64) {
	kept, rank, places, picked := 0, s.rank, s.places, s.values
	for p, j := range columns {
		r := rank[j]
		places[kept], picked[kept] = r-1, values[p]
		kept += int(uint32(-r) >> 31) // 1 if r > 0, without a branch to mispredict
	}
	return places[:kept], picked[:kept]
}
