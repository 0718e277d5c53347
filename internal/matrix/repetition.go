package matrix

import "slices"

// Repetition describes a matrix that applies A to each of the K columns of a matrix W.
type Repetition struct {
	A Matrix
	K int
	// places says where each entry of W lies in the argument, if not row by row.
	places []int32
	cols   int
}

// RepetitionOf finds the A of A⊗I, also if its columns have been moved, as in A*W'.
func RepetitionOf(m Matrix) (r Repetition, ok bool) {
	if inner, ok := m.(*moved); ok {
		m, r.places, r.cols = inner.whole, inner.places, inner.cols
	}
	product, ok := m.(*Kronecker)
	if ok {
		r.A, r.K = product.A, product.K
	}
	return r, ok
}

// IsRowByRow reports whether the matrix is A⊗I itself.
func (r Repetition) IsRowByRow() bool { return r.places == nil }

// Place returns where entry (j, c) of W lies in the argument.
func (r Repetition) Place(j, c int) int {
	if r.places == nil {
		return j*r.K + c
	}
	return int(r.places[j*r.K+c])
}

// CopyRows returns the matrix with only some rows of A.
func (r Repetition) CopyRows(rows []int) Matrix {
	a := r.A
	if _, dense := a.(*Dense); !dense {
		a = ToCSR(a)
	}
	product := NewKronecker(CopyRows(a, rows), r.K)
	if r.places == nil {
		return product
	}
	return &moved{product, r.places, r.cols}
}

// WholeRows reports whether some ascending columns of the matrix make up whole rows of W.
func (r Repetition) WholeRows(columns []int32) bool {
	rows, _ := r.rowsAmong(columns)
	return rows != nil
}

// rowsAmong returns those rows, or nil, and where their entries are in the list.
func (r Repetition) rowsAmong(columns []int32) (rows, places []int32) {
	if !slices.IsSorted(columns) {
		return nil, nil
	}
	_, width := r.A.Dims()
	for j := range width {
		before := len(places)
		for c := 0; c < r.K && len(places) == before+c; c++ {
			if at, found := slices.BinarySearch(columns, int32(r.Place(j, c))); found {
				places = append(places, int32(at))
			}
		}
		if len(places) == before+r.K {
			rows = append(rows, int32(j))
		}
	}
	if len(rows)*r.K != len(columns) {
		return nil, nil
	}
	return rows, places
}

// pick returns the matrix of some columns if they make up whole rows of W, or else nil.
func (r Repetition) pick(columns []int32) Matrix {
	rows, places := r.rowsAmong(columns)
	if rows == nil {
		return nil
	}
	product := NewKronecker(PickColumns(r.A, rows), r.K)
	if IsRange(places) {
		return product
	}
	return &moved{product, places, len(columns)}
}
