package check

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/local-curvature/lcdc/internal/model"
)

// partners each give the step from y to the other point of a pair. A C that is locally too
// large shows in near pairs, a Hessian in far ones, and a false claim of absolute convexity
// where the arguments change sign.
var partners = []func(s *sampler, y *model.Point) []float64{
	func(s *sampler, y *model.Point) []float64 { return scaled(s.magnitude(-3, -1), s.step(y)) },
	func(s *sampler, y *model.Point) []float64 { return scaled(s.magnitude(0, 3), s.step(y)) },
	func(s *sampler, y *model.Point) []float64 { return s.mirror(y.X, s.centres[0]) },
	func(s *sampler, y *model.Point) []float64 { return s.mirror(y.X, s.centres[1]) },
	// The gradient leans towards the stiffest direction, where the upper bound is tightest.
	func(s *sampler, y *model.Point) []float64 { return s.downhill(y) },
}

// pair returns pair number k, which is valid until the next call.
func (s *sampler) pair(k int) (x, y *model.Point) {
	still := make([]float64, s.Dim)
	if k == 0 && s.suspect != nil {
		s.move(s.y, s.suspect.From, still)
		s.move(s.x, s.suspect.To, still)
		return s.x, s.y
	}
	// The centres themselves lie on kinks and bounds, so some pairs start right there.
	const pairsPerCentre = 8
	offset := still
	if k%pairsPerCentre != 0 {
		offset = scaled(s.magnitude(-2, 2), s.direction())
	}
	s.move(s.y, s.centres[s.rng.IntN(len(s.centres))], offset)
	s.move(s.x, s.y.X, partners[k%len(partners)](s, s.y))
	return s.x, s.y
}

// magnitude is log-uniform between two powers of ten.
func (s *sampler) magnitude(from, to float64) float64 {
	return math.Pow(10, from+(to-from)*s.rng.Float64())
}

// direction moves all variables or only a few, mostly in the scales of their columns.
func (s *sampler) direction() []float64 {
	v := make([]float64, s.Dim)
	if few := s.rng.IntN(4); few == 1 || few == 2 {
		for range few {
			v[s.rng.IntN(s.Dim)] = s.rng.NormFloat64()
		}
	} else {
		for j := range v {
			v[j] = s.rng.NormFloat64() / math.Sqrt(float64(s.Dim))
		}
	}
	if s.rng.IntN(4) > 0 {
		floats.Mul(v, s.scales)
	}
	return v
}

// step is a random direction that grows with y, so that rounding does not swallow it.
func (s *sampler) step(y *model.Point) []float64 {
	v := s.direction()
	for j := range v {
		v[j] *= 1 + math.Abs(y.X[j])/s.scales[j]
	}
	return v
}

// mirror leads from y through the centre: to its exact image, or nearer or further.
func (s *sampler) mirror(y, centre []float64) []float64 {
	stretch := 1.0
	if s.rng.IntN(2) == 0 {
		stretch = s.magnitude(-1, 1)
	}
	return scaled(1+stretch, floats.SubTo(make([]float64, s.Dim), centre, y))
}

func (s *sampler) downhill(y *model.Point) []float64 {
	step, steepness := s.step(y), floats.Norm(y.Gradient, 2)
	if length := s.magnitude(-3, 0) * floats.Norm(step, 2) / steepness; isFinite(length) {
		floats.ScaleTo(step, -length, y.Gradient)
	}
	return step
}

func scaled(factor float64, v []float64) []float64 {
	floats.Scale(factor, v)
	return v
}
