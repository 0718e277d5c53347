package cone

import (
	"math"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
)

// SecondOrder is the cone ‖s₁‖ ≤ s₀ of a head s₀ and a tail s₁, which is its own dual. Its scaling is
// Nesterov and Todd's: H = W² for W = η·[w₀ w₁ᵀ; w₁ I + w₁w₁ᵀ/(1 + w₀)], with W·u = W⁻¹·s = λ.
type SecondOrder struct {
	// Split is not nil if the tail is spread over processes.
	Split *cluster.Split
}

// Degree implements Cone.
func (SecondOrder) Degree() float64 { return 1 }

func (k SecondOrder) tailDot(a, b []float64) float64 {
	if k.Split == nil && len(a) <= longestDense {
		return dot(a[1:], b[1:])
	}
	return k.Split.SumOf(kernel.Dot(a[1:], b[1:]))
}

// root returns √(x₀² − ‖x₁‖²), which rounding must not make 0.
func (k SecondOrder) root(x []float64) float64 {
	length := math.Sqrt(k.tailDot(x, x))
	return math.Sqrt(max(x[0]-length, roundoff*length)) * math.Sqrt(x[0]+length)
}

// invert sets dst = factor·x⁻¹.
func (k SecondOrder) invert(dst, x []float64, factor float64) {
	root := k.root(x)
	factor = factor / root / root
	for i, entry := range x {
		dst[i] = -factor * entry
	}
	dst[0] = -dst[0]
}

// Centre implements Cone.
func (k SecondOrder) Centre(s, u []float64, unit, mu float64) {
	length := math.Sqrt(k.tailDot(s, s))
	s[0] = max(s[0], length+max(length, unit))
	k.invert(u, s, mu)
}

// nesterovTodd is what a second-order cone keeps in a Scaling's work.
type nesterovTodd struct {
	eta                *float64
	w, lambda, scratch []float64
}

func partsOf(h *Scaling) nesterovTodd {
	n, work := len(h.D), h.work
	return nesterovTodd{&work[0], work[1:][:n], work[1+n:][:n], work[1+2*n:][:n]}
}

// NewScaling implements Cone.
func (k SecondOrder) NewScaling(d []float64) Scaling {
	n := len(d)
	if k.Split == nil && 1 < n && n <= longestDense {
		return newDense(d, 1+3*n)
	}
	h := Scaling{D: d, work: linear.Make(1 + 3*n)}
	h.Long = &Long{Axis: partsOf(&h).w[1:], split: k.Split}
	return h
}

// Scale implements Cone. For a long cone, with a = 2w₀² − 1,
//
//	η²·yᵀH⁻¹y = a·(y₀ − 2w₀·w₁ᵀy₁/a)² + the least of ‖y₁ − c·w₁‖² + c²/2.
func (k SecondOrder) Scale(h *Scaling, s, u []float64) {
	nt, ofS, ofU := partsOf(h), k.root(s), k.root(u)
	w, eta := nt.w, math.Sqrt(ofS/ofU)
	twoGamma := math.Sqrt(2 * (1 + max((s[0]*u[0]+k.tailDot(s, u))/(ofS*ofU), 1)))
	forS, forU := 1/(ofS*twoGamma), 1/(ofU*twoGamma)
	for i := range w {
		w[i] = forS*s[i] - forU*u[i]
	}
	w[0], *nt.eta = math.Sqrt(1+k.tailDot(w, w)), eta
	// This form of λ loses half as many digits as W·u does.
	gamma, size := twoGamma/2, math.Sqrt(ofS*ofU)
	ofBoth := size / (s[0]/ofS + u[0]/ofU + twoGamma)
	ofSlack, ofMultiplier := ofBoth*(gamma+u[0]/ofU)/ofS, ofBoth*(gamma+s[0]/ofS)/ofU
	for i := range w {
		nt.lambda[i] = ofSlack*s[i] + ofMultiplier*u[i]
	}
	nt.lambda[0] = math.Sqrt(size*size + k.tailDot(nt.lambda, nt.lambda))
	if h.Long != nil {
		a := 2*w[0]*w[0] - 1
		linear.Uniform(eta*eta).Expand(h.D, 0)
		h.D[0], h.Lean, h.CentreWeight = eta*eta/a, -2*w[0]/a, 1/(2*eta*eta)
		return
	}
	diagonalise(h, w, eta)
}

// diagonalise writes the eigenvectors of H to T. For e = w₁/‖w₁‖ and ρ = w₀ + ‖w₁‖, those along (1, ±e) have the
// eigenvalues η²·ρ^±2. The others have η², and are the rows of a reflection that takes e to the first axis.
func diagonalise(h *Scaling, w []float64, eta float64) {
	n, t, inverse := len(w), h.T(), h.inverse()
	var e [longestDense]float64
	length := math.Sqrt(dot(w[1:], w[1:]))
	e[1] = 1
	if length > roundoff {
		for i := 1; i < n; i++ {
			e[i] = w[i] / length
		}
	}
	large, small := eta*(w[0]+length), eta/(w[0]+length)
	h.D[0], h.D[1] = large*large, max(small*small, math.SmallestNonzeroFloat64)
	t[0], t[n] = 1/math.Sqrt2, 1/math.Sqrt2
	for j := 1; j < n; j++ {
		t[j], t[n+j] = e[j]/math.Sqrt2, -e[j]/math.Sqrt2
	}
	e[1] += math.Copysign(1, e[1])
	for i := 2; i < n; i++ {
		row, share := t[i*n:][:n], e[i]/math.Abs(e[1])
		for j := range row {
			row[j] = -share * e[j]
		}
		row[i]++
		h.D[i] = eta * eta
	}
	for i := range n {
		for j, entry := range t[i*n:][:n] {
			inverse[j*n+i] = entry
		}
	}
}

// times sets dst = W·x for the power 1, and W⁻¹·x for −1. The two may be the same slice.
func (k SecondOrder) times(dst []float64, nt nesterovTodd, x []float64, power float64) {
	w, eta := nt.w, *nt.eta
	if power < 0 {
		eta = 1 / eta
	}
	head, along := x[0], k.tailDot(w, x)
	share := power*head + along/(1+w[0])
	for i := range dst {
		dst[i] = eta * (x[i] + share*w[i])
	}
	dst[0] = eta * (w[0]*head + power*along)
}

// Target implements Cone. The second-order term is W·(λ \ (W⁻¹Δs ∘ W·Δu)), in the Jordan product
// x∘y = (xᵀy, x₀·y₁ + y₀·x₁).
func (k SecondOrder) Target(dst []float64, h *Scaling, u, ds, du []float64, mu, share float64) {
	if share == 0 {
		k.invert(dst, u, mu)
		return
	}
	nt := partsOf(h)
	a, b, lambda := dst, nt.scratch, nt.lambda
	k.times(a, nt, ds, -1)
	k.times(b, nt, du, 1)
	head := a[0]*b[0] + k.tailDot(a, b)
	for i := 1; i < len(a); i++ {
		a[i] = a[0]*b[i] + b[0]*a[i]
	}
	root := k.root(lambda)
	a[0] = (lambda[0]*head - k.tailDot(lambda, a)) / (root * root)
	for i := 1; i < len(a); i++ {
		a[i] = (a[i] - a[0]*lambda[i]) / lambda[0]
	}
	k.times(a, nt, a, 1)
	k.invert(b, u, mu)
	for i, entry := range a {
		dst[i] = b[i] - share*entry
	}
}

// PrimalStep implements Cone. The rotation that takes s to the axis takes ds to some ρ, and the step
// is 1/(‖ρ₁‖ − ρ₀).
func (k SecondOrder) PrimalStep(s, ds []float64, limit float64) float64 {
	if k.Split == nil && len(s) <= longestDense && endsWellInside(s, ds, limit) {
		return limit
	}
	root := k.root(s)
	head := (s[0]*ds[0] - k.tailDot(s, ds)) / root
	share, squares := (head+ds[0])/(s[0]+root), 0.0
	for i := 1; i < len(s); i++ {
		entry := ds[i] - share*s[i]
		squares += entry * entry
	}
	if rate := (math.Sqrt(k.Split.SumOf(squares)) - head) / root; rate*limit > 1 {
		return 1 / rate
	}
	return limit
}

// endsWellInside spares most cones the roots of an exact step.
func endsWellInside(s, ds []float64, step float64) bool {
	const margin = 1e-12
	squares := 0.0
	for i := 1; i < len(s); i++ {
		entry := s[i] + step*ds[i]
		squares += entry * entry
	}
	head := s[0] + step*ds[0] - margin*s[0]
	return head > 0 && head*head*(1-margin) > squares
}

// DualStep implements Cone.
func (k SecondOrder) DualStep(u, du []float64, limit float64) float64 {
	return k.PrimalStep(u, du, limit)
}

// LeastProduct implements Cone. The eigenvalues of λ∘λ have the mean sᵀu and the product det s·det u.
func (k SecondOrder) LeastProduct(s, u []float64) float64 {
	roots := float64(k.root(s) * k.root(u))
	mean := max(s[0]*u[0]+k.tailDot(s, u), roots)
	return roots * roots / (mean + math.Sqrt((mean-roots)*(mean+roots)))
}

// Room implements Cone. The head takes half of u₀ − ‖u₁‖, and the tail shares the other half.
func (k SecondOrder) Room(room, u []float64) bool {
	const underflow = 1e-150
	clear(room)
	if k.Split.All(isZero(u[1:])) && u[0] == 0 {
		return true
	}
	var squares linear.Wide
	for _, entry := range u[1:] {
		squares.AddProduct(entry, entry)
	}
	rounding := 4 * roundoff
	if k.Split != nil {
		rounding += float64(k.Split.Group.Size()) * roundoff
	}
	slack := u[0] - math.Sqrt(k.Split.SumOf(squares.Value()))*(1+rounding) - underflow
	if !(slack >= 0) {
		return false
	}
	share := slack / 2 * (1 - 8*roundoff)
	linear.Uniform(share/math.Sqrt(max(k.Split.SumOf(float64(len(u)-1)), 1))).Expand(room, 0)
	room[0] = share
	return true
}

// Encloses implements Encloser.
func (k SecondOrder) Encloses(s, radius []float64) bool {
	const underflow = 1e-150
	var squares linear.Wide
	for i := 1; i < len(s); i++ {
		_, size := ends(math.Abs(s[i]), radius[i])
		squares.AddProduct(size, size)
	}
	head, _ := ends(s[0], radius[0])
	return k.Split == nil && head >= math.Sqrt(squares.Value())*(1+4*roundoff)+underflow
}

// IsCorner implements Cone.
func (SecondOrder) IsCorner(i int) bool { return i == 0 }

// Face implements Cone.
func (k SecondOrder) Face(ranges []Range) bool {
	ranges[0].atLeastZero()
	if ranges[0] != Zero {
		return false
	}
	for i := range ranges {
		ranges[i].holdAtZero()
	}
	return true
}
