package cone

import "math"

// rootWidth is the number of columns of a root of a barrier's Hessian. Its update takes two more.
const rootWidth = 6

// root is a V that stands for VVᵀ, which is never formed.
type root [3][rootWidth + 2]float64

func dotOfRows(a, b *[rootWidth + 2]float64) float64 {
	return (a[0]*b[0] + a[1]*b[1]) + (a[2]*b[2] + a[3]*b[3]) + ((a[4]*b[4] + a[5]*b[5]) + (a[6]*b[6] + a[7]*b[7]))
}

// projectOut takes from VVᵀ its rank-one part along VVᵀu.
func (v *root) projectOut(u triple) {
	var image [rootWidth + 2]float64
	for c := range rootWidth {
		image[c] = u[0]*v[0][c] + u[1]*v[1][c] + u[2]*v[2][c]
	}
	square := dotOfRows(&image, &image)
	for i := 0; i < len(v) && square > 0; i++ {
		v.subtract(i, dotOfRows(&v[i], &image)/square, &image)
	}
}

func (v *root) subtract(i int, share float64, other *[rootWidth + 2]float64) {
	row := &v[i]
	for c := range row {
		row[c] -= share * other[c]
	}
}

// factor finds t, its inverse and d with t·VVᵀ·tᵀ = diag(d), by Gram and Schmidt on the rows of V, the
// longest first. It overwrites V.
func (v *root) factor(t, inverse *[9]float64, d *triple) {
	first, second, third := 0, 1, 2
	for i := range v {
		d[i] = dotOfRows(&v[i], &v[i])
	}
	if d[second] > d[first] {
		first, second = second, first
	}
	if d[third] > d[first] {
		first, third = third, first
	}
	*inverse = [9]float64{0: 1, 4: 1, 8: 1}
	eliminate := func(i, pivot int) {
		share := dotOfRows(&v[i], &v[pivot]) / d[pivot]
		v.subtract(i, share, &v[pivot])
		inverse[3*i+pivot], d[i] = share, dotOfRows(&v[i], &v[i])+math.SmallestNonzeroFloat64
	}
	d[first] += math.SmallestNonzeroFloat64
	eliminate(second, first)
	eliminate(third, first)
	if d[third] > d[second] {
		second, third = third, second
	}
	eliminate(third, second)
	*t = [9]float64{0: 1, 4: 1, 8: 1}
	t[3*second+first], t[3*third+second] = -inverse[3*second+first], -inverse[3*third+second]
	t[3*third+first] = inverse[3*third+second]*inverse[3*second+first] - inverse[3*third+first]
}
