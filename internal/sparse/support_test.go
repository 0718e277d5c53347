package sparse

import (
	"math"
	"math/rand/v2"
)

// A system is a symmetric matrix in the form that Analyse and Compute take.
type system struct {
	rows, columns    []int32
	values, diagonal []float64
	negative         []bool
}

func newSystem(n int) *system { return &system{diagonal: make([]float64, n)} }

func (s *system) add(i, j int, value float64) {
	s.rows, s.columns, s.values = append(s.rows, int32(i)), append(s.columns, int32(j)), append(s.values, value)
}

// dominate makes the diagonal exceed the rest of each row by margin, with the expected sign.
func (s *system) dominate(margin float64) *system {
	for t, value := range s.values {
		s.diagonal[s.rows[t]] += math.Abs(value)
		s.diagonal[s.columns[t]] += math.Abs(value)
	}
	for j := range s.diagonal {
		if s.diagonal[j] += margin; s.negative != nil && s.negative[j] {
			s.diagonal[j] *= -1
		}
	}
	return s
}

// shuffled renumbers the unknowns of the triplets.
func (s *system) shuffled() *system {
	to := seeded(0).Perm(len(s.diagonal))
	for t := range s.values {
		s.rows[t], s.columns[t] = int32(to[s.rows[t]]), int32(to[s.columns[t]])
	}
	return s
}

func (s *system) analyse() *Pattern { return Analyse(len(s.diagonal), s.rows, s.columns, math.MaxInt) }

func (s *system) factor(pivots Pivots) (f *Factor, replaced []int, ok bool) {
	f, pivots.Negative = s.analyse().NewFactor(), s.negative
	replaced, ok = f.Compute(s.values, s.diagonal, pivots)
	return f, replaced, ok
}

func (s *system) times(x []float64) []float64 {
	y := make([]float64, len(x))
	for j, value := range s.diagonal {
		y[j] = value * x[j]
	}
	for t, value := range s.values {
		i, j := s.rows[t], s.columns[t]
		if y[i] += value * x[j]; i != j {
			y[j] += value * x[i]
		}
	}
	return y
}

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 1)) }

func normals(r *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for j := range x {
		x[j] = r.NormFloat64()
	}
	return x
}

// scattered has random entries, cliques and dense rows, with repeats and diagonal triplets.
func scattered(r *rand.Rand, n int) *system {
	s := newSystem(n)
	for range r.IntN(4 * n) {
		s.add(r.IntN(n), r.IntN(n), r.NormFloat64())
	}
	for range r.IntN(4) {
		clique := r.Perm(n)[:r.IntN(n/2+1)]
		for k, i := range clique {
			for _, j := range clique[:k] {
				s.add(i, j, r.NormFloat64())
			}
		}
	}
	for range r.IntN(3) {
		i := r.IntN(n)
		for j := range n {
			s.add(i, j, r.NormFloat64())
		}
	}
	return s
}

func band(n, width int) *system {
	s := newSystem(n)
	for i := range n {
		for j := max(0, i-width); j < i; j++ {
			s.add(i, j, -1)
		}
	}
	return s
}

func grid(side int) *system {
	s := newSystem(side * side)
	for i := range side * side {
		if i%side > 0 {
			s.add(i, i-1, -1)
		}
		if i >= side {
			s.add(i, i-side, -1)
		}
	}
	return s
}

// factorModel links each leaf to a share of the hubs, which come first.
func factorModel(leaves, hubs int, share float64) *system {
	s, r := newSystem(hubs+leaves), seeded(1)
	for i := range leaves {
		for j := range hubs {
			if r.Float64() < share {
				s.add(hubs+i, j, r.NormFloat64())
			}
		}
	}
	return s
}

// transport links a lane to each source and each sink.
func transport(sources, sinks int) *system {
	s := newSystem(sources*sinks + sources + sinks)
	for lane := range sources * sinks {
		s.add(lane, sources*sinks+lane/sinks, 1)
		s.add(lane, sources*sinks+sources+lane%sinks, 1)
	}
	return s
}

// scenarios has cliques of a size, all linked to the hubs, which come first.
func scenarios(count, size, hubs int) *system {
	s, r := newSystem(hubs+count*size), seeded(1)
	for k := range count * size {
		for j := range hubs {
			s.add(hubs+k, j, r.NormFloat64())
		}
		for j := k - k%size; j < k; j++ {
			s.add(hubs+k, hubs+j, r.NormFloat64())
		}
	}
	return s
}

func cube(side int) *system {
	s := newSystem(side * side * side)
	for i := range side * side * side {
		for _, stride := range []int{1, side, side * side} {
			if i/stride%side > 0 {
				s.add(i, i-stride, -1)
			}
		}
	}
	return s
}
