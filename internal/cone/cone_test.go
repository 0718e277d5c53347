package cone

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// specimen is a cone with its definition, written out apart from the code under test.
type specimen struct {
	Cone
	dim int
	// inside and dualInside report whether a point lies in the closed cones.
	inside, dualInside func(v []float64) bool
	// barrier is F*.
	barrier func(u []float64) float64
}

type draw struct{ *rand.Rand }

func (d draw) decades(lo, hi float64) float64 { return math.Pow(10, lo+(hi-lo)*d.Float64()) }

func (d draw) normal(n int, size float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = size * d.NormFloat64()
	}
	return v
}

// within draws a point of a cone that stays in it if any one entry moves by a hundredth of the length.
func (d draw) within(n int, inside func([]float64) bool) []float64 {
	for {
		v, deep := d.normal(n, d.decades(-3, 3)), true
		v[0] *= math.Sqrt(float64(n))
		for k := range 2 * n {
			moved := slices.Clone(v)
			moved[k/2] += float64(1-k%2*2) * floats.Norm(v, 2) / 100
			deep = deep && inside(moved)
		}
		if deep {
			return v
		}
	}
}

func along(x []float64, step float64, d []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, step, d)
}

func agree(a, b []float64, tolerance float64) bool {
	return floats.Distance(a, b, 2) <= tolerance*floats.Norm(b, 2)
}

// shadow returns −∇F*(u) by central differences.
func (k specimen) shadow(u []float64) []float64 {
	s, step := make([]float64, k.dim), 1e-6*floats.Norm(u, 2)
	for i := range s {
		axis := make([]float64, k.dim)
		axis[i] = step
		s[i] = (k.barrier(along(u, -1, axis)) - k.barrier(along(u, 1, axis))) / (2 * step)
	}
	return s
}

// solveScaled returns H⁻¹·y as the linear system finds it, and the H·H⁻¹·y that Recover subtracts.
func solveScaled(h *Scaling, y []float64) (solution, image []float64) {
	solution, image = slices.Clone(y), make([]float64, len(y))
	h.Transform(solution)
	c := 0.0
	if h.Long != nil {
		pull, stiffness := 0.0, h.CentreWeight
		for i, axis := range h.Axis {
			pull += axis * solution[i+1] / h.D[i+1]
			stiffness += axis * axis / h.D[i+1]
		}
		c = pull / stiffness
		floats.AddScaled(solution[1:], -c, h.Axis)
	}
	floats.Div(solution, h.D)
	h.Recover(image, solution, c)
	floats.Scale(-1, image)
	return solution, image
}

func (k specimen) keepsItsPromises(t *testing.T) {
	for name, property := range map[string]func(*testing.T, draw){
		"steps": k.stepsReachTheBoundary, "centre": k.centreIsOnThePath, "scaling": k.scalingMapsMultiplierToSlack,
		"target": k.targetFollowsThePath, "room": k.roomStaysInTheDual, "corners": k.cornersAreInTheDual, "enclosure": k.enclosesNoPointOutside,
	} {
		t.Run(name, func(t *testing.T) {
			d := draw{rand.New(rand.NewPCG(1, uint64(k.dim)))}
			for trial := 0; trial < 200 && !t.Failed(); trial++ {
				property(t, d)
			}
		})
	}
	t.Run("face", k.faceLosesNoPoint)
}

func (k specimen) stepsReachTheBoundary(t *testing.T, d draw) {
	check := func(inside func([]float64) bool, longest func(x, dx []float64, limit float64) float64) {
		x := d.within(k.dim, inside)
		dx, limit := d.normal(k.dim, floats.Norm(x, 2)*d.decades(-2, 6)), d.decades(-1, 1)
		step := longest(x, dx, limit)
		if !(step > 0 && step <= limit) || !inside(along(x, step*(1-1e-9), dx)) || step < limit && inside(along(x, step*1.001, dx)) {
			t.Errorf("from %v along %v the step is %g of at most %g", x, dx, step, limit)
		}
	}
	check(k.inside, k.PrimalStep)
	check(k.dualInside, k.DualStep)
}

func (k specimen) centreIsOnThePath(t *testing.T, d draw) {
	unit, mu := d.decades(-3, 3), d.decades(-6, 6)
	s, u := d.normal(k.dim, unit*d.decades(-2, 2)), make([]float64, k.dim)
	k.Centre(s, u, unit, mu)
	if nearby := along(s, unit/20/math.Sqrt(float64(k.dim)), slices.Repeat([]float64{d.Float64()*2 - 1}, k.dim)); !k.inside(nearby) || !k.dualInside(u) {
		t.Fatalf("%v is not inside by about %g, or %v is not in the dual", s, unit, u)
	}
	if central := along(make([]float64, k.dim), mu, k.shadow(u)); !agree(central, s, 1e-4) || math.Abs(floats.Dot(s, u)/mu-k.Degree()) > 1e-7 {
		t.Errorf("at μ = %g the slack of %v is %v, not %v", mu, u, central, s)
	}
	if least := k.LeastProduct(s, u); !math.IsInf(least, 1) && !(math.Abs(least/mu-1) <= 1e-6) {
		t.Errorf("at μ = %g the least product is %g", mu, least)
	}
}

func (k specimen) scalingMapsMultiplierToSlack(t *testing.T, d draw) {
	s, u, h := d.within(k.dim, k.inside), d.within(k.dim, k.dualInside), k.NewScaling(make([]float64, k.dim))
	k.Scale(&h, s, u)
	if solution, _ := solveScaled(&h, s); !agree(solution, u, 1e-8) || !(floats.Min(h.D) > 0) {
		t.Errorf("H⁻¹·%v is %v, not %v, with the diagonal %v", s, solution, u, h.D)
	}
	y := d.normal(k.dim, 1)
	if _, image := solveScaled(&h, y); !agree(image, y, 1e-8) {
		t.Errorf("H·H⁻¹·%v is %v", y, image)
	}
	if least := k.LeastProduct(s, u); !math.IsInf(least, 1) && !(least > 0 && least <= floats.Dot(s, u)/k.Degree()*(1+1e-9)) {
		t.Errorf("the least product of %v and %v is %g, which is not below the mean", s, u, least)
	}
}

// The second-order term c has uᵀc = ΔsᵀΔu, as for a scalar row.
func (k specimen) targetFollowsThePath(t *testing.T, d draw) {
	s, u, h := d.within(k.dim, k.inside), d.within(k.dim, k.dualInside), k.NewScaling(make([]float64, k.dim))
	ds, du := d.normal(k.dim, floats.Norm(s, 2)), d.normal(k.dim, floats.Norm(u, 2))
	mu, share, size := floats.Dot(s, u)*d.decades(-2, 0), d.Float64(), floats.Norm(ds, 2)*floats.Norm(du, 2)
	plain, corrected := make([]float64, k.dim), make([]float64, k.dim)
	k.Scale(&h, s, u)
	k.Target(plain, &h, u, ds, du, mu, 0)
	k.Target(corrected, &h, u, ds, du, mu, share)
	if central := along(make([]float64, k.dim), mu, k.shadow(u)); !agree(plain, central, 1e-6) {
		t.Errorf("the target of %v is %v, not %v", u, plain, central)
	}
	if got, want := floats.Dot(u, along(plain, -1, corrected)), share*floats.Dot(ds, du); !(math.Abs(got-want) <= 1e-8*size) {
		t.Errorf("at %v the correction changes the product by %g, not %g", u, got, want)
	}
}

func (k specimen) enclosesNoPointOutside(t *testing.T, d draw) {
	encloser, ok := k.Cone.(Encloser)
	if !ok {
		t.Skip("the cone is no Encloser")
	}
	s, shape := d.within(k.dim, k.inside), d.normal(k.dim, 1)
	radiusOf := func(size float64) (radius []float64) {
		for _, entry := range shape {
			radius = append(radius, size*math.Abs(entry))
		}
		return radius
	}
	// Halving finds the largest box that it accepts.
	accepted, refused := 1e-9*floats.Norm(s, 2), 1e9*floats.Norm(s, 2)
	if !encloser.Encloses(s, radiusOf(accepted)) {
		t.Fatalf("%v lies deep inside, but is not enclosed", s)
	}
	for range 40 {
		if middle := math.Sqrt(accepted * refused); encloser.Encloses(s, radiusOf(middle)) {
			accepted = middle
		} else {
			refused = middle
		}
	}
	for range 30 {
		corner := radiusOf(accepted)
		for i := range corner {
			corner[i] = s[i] + math.Copysign(corner[i], d.NormFloat64())
		}
		if !k.inside(corner) {
			t.Errorf("the box of %v around %v is accepted, but %v lies outside", radiusOf(accepted), s, corner)
		}
	}
}

func (k specimen) roomStaysInTheDual(t *testing.T, d draw) {
	deep, room := d.within(k.dim, k.dualInside), make([]float64, k.dim)
	if !k.Room(room, deep) || !(floats.Min(room) > 0) {
		t.Errorf("%v lies deep inside, but has the room %v", deep, room)
	}
	// Halving brings the points to within rounding of the boundary, from both sides.
	in, out := deep, d.normal(k.dim, floats.Norm(deep, 2))
	for range 60 {
		u := along(in, 0.5, along(out, -1, in))
		if k.dualInside(u) {
			in = u
		} else {
			out = u
		}
		if !k.Room(room, u) {
			continue
		}
		for range 16 {
			moved := slices.Clone(u)
			for i, reach := range room {
				moved[i] += math.Copysign(reach, d.NormFloat64())
			}
			if !k.dualInside(u) || !k.dualInside(moved) {
				t.Fatalf("%v with the room %v reaches %v, outside the dual", u, room, moved)
			}
		}
	}
	if deep[d.IntN(k.dim)] = math.NaN(); k.Room(room, deep) {
		t.Errorf("%v has the room %v", deep, room)
	}
}

func (k specimen) cornersAreInTheDual(t *testing.T, d draw) {
	u, room := make([]float64, k.dim), make([]float64, k.dim)
	for i := range u {
		if k.IsCorner(i) {
			u[i] = float64(d.IntN(2)) * d.decades(-20, 20)
		}
	}
	if !k.dualInside(u) || !k.Room(room, u) || !k.dualInside(along(u, -1, room)) {
		t.Errorf("the corners %v have the room %v", u, room)
	}
	i := d.IntN(k.dim)
	if u[i] = -d.decades(-20, 20); k.IsCorner(i) && k.Room(room, u) {
		t.Errorf("%v has the room %v", u, room)
	}
}

// faceLosesNoPoint tries all signs of the first three entries, on a grid. The others are free.
func (k specimen) faceLosesNoPoint(t *testing.T) {
	signs, grid := []Range{Free, Zero, {0, Free.Hi}, {Free.Lo, 0}}, []float64{-50, -1, 0, 1, 50}
	covers := func(ranges []Range, s []float64) bool {
		return slices.EqualFunc(ranges, s, func(r Range, entry float64) bool { return r.Lo <= entry && entry <= r.Hi })
	}
	for code := range 4 * 4 * 4 {
		given := slices.Repeat([]Range{Free}, k.dim)
		copy(given, []Range{signs[code%4], signs[code/4%4], signs[code/16]})
		narrowed := slices.Clone(given)
		whole := k.Face(narrowed)
		for at := range 5 * 5 * 5 {
			s := make([]float64, k.dim)
			copy(s, []float64{grid[at%5], grid[at/5%5], grid[at/25]})
			wanted, kept := covers(given, s) && k.inside(s), covers(narrowed, s)
			if wanted && !kept || whole && kept && !wanted {
				t.Fatalf("%v become %v, whole %t, which is wrong about %v", given, narrowed, whole, s)
			}
		}
	}
}

var notNegative, notPositive = Range{0, Free.Hi}, Range{Free.Lo, 0}

func checkFace(t *testing.T, k Cone, given, want []Range) {
	t.Helper()
	if got := slices.Clone(given); !k.Face(got) || !slices.Equal(got, want) {
		t.Errorf("%v become %v, not the whole face %v", given, got, want)
	}
}
