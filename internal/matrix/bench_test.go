package matrix

import (
	"compress/bzip2"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/kernel/scratch"
	"github.com/local-curvature/lcdc/internal/parallel"
)

func measure(b *testing.B, name string, do func()) {
	b.Run(name, func(b *testing.B) {
		for b.Loop() {
			do()
		}
	})
}

// fusedPass returns a pass that sums the logistic loss at A·x and its gradient.
func fusedPass(m Matrix) func() {
	rows, cols := m.Dims()
	x, sums, step := slices.Repeat([]float64{0.01}, cols), make([]float64, cols+1), m.BlockRows()
	return func() {
		parallel.Reduce(sums, rows, 2*m.Stored(), func(partial []float64, lo, hi int) {
			buffer := scratch.Get(3 * step)
			defer buffer.Release()
			for i := lo; i < hi; i += step {
				n := min(step, hi-i)
				t, slope, second := buffer.Floats[:n], buffer.Floats[step:], buffer.Floats[2*step:]
				m.MulVec(t, x, i, i+n)
				kernel.Logistic(t, slope, second, t)
				partial[cols] += kernel.Sum(t)
				m.AddMulT(partial, slope, i, i+n)
			}
		})
	}
}

func gonumPass(m *Dense) func() {
	a, x := mat.NewDense(m.Rows, m.Cols, m.Data), mat.NewVecDense(m.Cols, slices.Repeat([]float64{0.01}, m.Cols))
	t, gradient, loss := mat.NewVecDense(m.Rows, nil), mat.NewVecDense(m.Cols, nil), 0.0
	return func() {
		t.MulVec(a, x)
		for i, v := range t.RawVector().Data {
			e := math.Exp(v)
			loss += math.Log1p(e)
			t.SetVec(i, e/(1+e))
		}
		gradient.MulVec(a.T(), t)
	}
}

func gramPass(m Matrix, w []float64, columns []int) func() {
	rows, size := m.Dims()
	if columns != nil {
		size = len(columns)
	}
	gram := make([]float64, size*size)
	return func() {
		parallel.Reduce(gram, rows, min(m.Stored(), rows*size)*min(size, m.Stored()/rows)/2, func(partial []float64, lo, hi int) {
			m.AddGram(partial, w[lo:hi], columns, lo, hi)
		})
	}
}

func gonumGram(m *Dense, w []float64) func() {
	scaled, gram := mat.NewDense(m.Rows, m.Cols, nil), mat.NewSymDense(m.Cols, nil)
	return func() {
		for i := range w {
			floats.ScaleTo(scaled.RawRowView(i), math.Sqrt(w[i]), m.row(i))
		}
		gram.SymOuterK(1, scaled.T())
	}
}

func BenchmarkDensePass(b *testing.B) {
	data := draw(20_200_000, seeded().NormFloat64)
	measure(b, "read", func() {
		parallel.Rows(20_000_000, 20_000_000, func(lo, hi int) { kernel.Sum(data[lo:hi]) })
	})
	for _, shape := range [][3]int{{200_000, 100, 100}, {200_000, 100, 101}, {20_000, 1000, 1000}, {1000, 10_000, 10_000}, {1_000_000, 20, 20}, {1_000_000, 5, 5}} {
		measure(b, fmt.Sprintf("%dx%d,stride=%d", shape[0], shape[1], shape[2]), fusedPass(NewDense(shape[0], shape[1], shape[2], data)))
	}
	measure(b, "gonum", gonumPass(NewDense(200_000, 100, 100, data[:20_000_000])))
	measure(b, "summary", func() { NewDense(200_000, 100, 100, data).Summary() })
}

func BenchmarkDenseGram(b *testing.B) {
	rng := seeded()
	tall, w := randomDense(rng, 200_000, 100, 100), draw(200_000, rng.Float64)
	measure(b, "200000x100", gramPass(tall, w, nil))
	measure(b, "gonum", gonumGram(tall, w))
	measure(b, "tenth", gramPass(tall, draw(200_000, func() float64 { return max(0, rng.Float64()-0.9) }), nil))
	measure(b, "200000x10", gramPass(NewDense(200_000, 10, 10, tall.Data), w, nil))
	measure(b, "5000x1000", gramPass(NewDense(5000, 1000, 1000, tall.Data), w, nil))
	for _, size := range []int{50, 500} {
		columns := slices.Sorted(slices.Values(rng.Perm(10_000)[:size]))
		measure(b, fmt.Sprintf("1000x%dof10000", size), gramPass(NewDense(1000, 10_000, 10_000, tall.Data), w, columns))
	}
}

func BenchmarkSparse(b *testing.B) {
	for _, name := range []string{"a9a", "w8a", "news20.bz2"} {
		b.Run(name, func(b *testing.B) {
			a := parseFeatures(readDataset(b, name))
			w, v, sums := draw(a.rows, seeded().Float64), draw(a.cols, seeded().Float64), make([]float64, a.cols)
			measure(b, "pass", fusedPass(a))
			measure(b, "gramVec", func() {
				parallel.Reduce(sums, a.rows, 2*a.Stored(), func(partial []float64, lo, hi int) { a.AddGramVec(partial, v, w[lo:hi], lo, hi) })
			})
			if a.cols < 1000 {
				measure(b, "gram", gramPass(a, w, nil))
			}
		})
	}
}

func readDataset(b *testing.B, name string) string {
	folder := os.Getenv("LCDC_DATASETS")
	if folder == "" {
		b.Skip("LCDC_DATASETS is not set")
	}
	text, err := os.ReadFile(filepath.Join(folder, "libsvm", name))
	if err == nil && filepath.Ext(name) == ".bz2" {
		text, err = io.ReadAll(bzip2.NewReader(strings.NewReader(string(text))))
	}
	if err != nil {
		b.Fatal(err)
	}
	return string(text)
}

// parseFeatures reads well-formed LIBSVM text. The real reader imports this package.
func parseFeatures(text string) *CSR {
	rowStart, cols := []int{0}, 0
	var columns []int32
	var values []float64
	for line := range strings.Lines(text) {
		for _, field := range strings.Fields(line)[1:] {
			index, number, _ := strings.Cut(field, ":")
			j, _ := strconv.Atoi(index)
			v, _ := strconv.ParseFloat(number, 64)
			columns, values, cols = append(columns, int32(j-1)), append(values, v), max(cols, j)
		}
		rowStart = append(rowStart, len(columns))
	}
	return NewCSR(len(rowStart)-1, cols, rowStart, columns, values)
}
