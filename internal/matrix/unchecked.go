package matrix

import "unsafe"

// unchecked is a vector that sparse rows index without bounds checks. Its length is checked
// once, against the width of the matrix.
type unchecked struct{ first unsafe.Pointer }

func uncheck(x []float64, length int) unchecked {
	if len(x) < length {
		panic("matrix: vector too short")
	}
	return unchecked{unsafe.Pointer(unsafe.SliceData(x))}
}

func (x unchecked) at(j int32) *float64 { return (*float64)(unsafe.Add(x.first, 8*int(j))) }

// from returns x[offset:].
func (x unchecked) from(offset int) unchecked { return unchecked{unsafe.Add(x.first, 8*offset)} }

// sum returns Σ x[columns[p]].
func (x unchecked) sum(columns []int32) float64 {
	var even, odd float64
	p := 0
	for ; p < len(columns)-3; p += 4 {
		even += *x.at(columns[p]) + *x.at(columns[p+2])
		odd += *x.at(columns[p+1]) + *x.at(columns[p+3])
	}
	for ; p < len(columns); p++ {
		even += *x.at(columns[p])
	}
	return even + odd
}

// dot returns Σ values[p]·x[columns[p]].
func (x unchecked) dot(columns []int32, values []float64) float64 {
	var even, odd float64
	values = values[:len(columns)]
	p := 0
	for ; p < len(columns)-3; p += 4 {
		even += values[p]**x.at(columns[p]) + values[p+2]**x.at(columns[p+2])
		odd += values[p+1]**x.at(columns[p+1]) + values[p+3]**x.at(columns[p+3])
	}
	for ; p < len(columns); p++ {
		even += values[p] * *x.at(columns[p])
	}
	return even + odd
}

// add adds alpha to each x[columns[p]].
func (x unchecked) add(alpha float64, columns []int32) {
	for _, j := range columns {
		*x.at(j) += alpha
	}
}

// axpy adds alpha·values[p] to each x[columns[p]].
func (x unchecked) axpy(alpha float64, columns []int32, values []float64) {
	for p, v := range values[:len(columns)] {
		*x.at(columns[p]) += alpha * v
	}
}
