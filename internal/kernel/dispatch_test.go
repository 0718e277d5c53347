package kernel

import (
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// A call runs one kernel on three n-vectors, a block of n columns, and a factor for each row.
type call func(x, y, z []float64, a Block, s []float64)

var calls = map[string]call{
	"Dot":              func(x, y, _ []float64, _ Block, s []float64) { s[0] = Dot(x, y) },
	"Sum":              func(x, _, _ []float64, _ Block, s []float64) { s[0] = Sum(x) },
	"AbsDot":           func(x, y, _ []float64, _ Block, s []float64) { s[0] = AbsDot(x, y) },
	"AbsSum":           func(x, _, _ []float64, _ Block, s []float64) { s[0] = AbsSum(x) },
	"Axpy":             func(x, y, _ []float64, _ Block, s []float64) { Axpy(s[0], x, y) },
	"Scale":            func(x, y, _ []float64, _ Block, s []float64) { Scale(y, s[0], x) },
	"Multiply":         func(x, y, z []float64, _ Block, s []float64) { Multiply(z, s[0], x, y) },
	"Exp":              func(x, y, _ []float64, _ Block, _ []float64) { Exp(y, x) },
	"Log1p":            func(x, y, _ []float64, _ Block, _ []float64) { Log1p(y, x) },
	"Logistic":         func(x, y, z []float64, _ Block, _ []float64) { Logistic(x, y, z, x) },
	"Logistic alone":   func(x, y, _ []float64, _ Block, _ []float64) { Logistic(y, y, y, x) },
	"MulVec":           func(x, _, _ []float64, a Block, s []float64) { MulVec(s, a, x, 1<<20) },
	"AddMulT":          func(x, _, _ []float64, a Block, s []float64) { AddMulT(x, a, s, 1<<20) },
	"AddSquaresT":      func(x, _, _ []float64, a Block, s []float64) { AddSquaresT(x, a, s, 0) },
	"addOuter":         func(x, _, _ []float64, a Block, s []float64) { addOuter(a, s, x) },
	"RaiseToColumnMax": func(x, _, _ []float64, a Block, _ []float64) { clear(x); RaiseToColumnMax(x, a, 0) },
}

// runIn lays the arguments out in a copy of arena with gaps between them, and returns it,
// so that a comparison also catches stray writes.
func (c call) runIn(arena []float64, offset, rows, n int) []float64 {
	arena = slices.Clone(arena[:offset+(rows+3)*(n+3)+rows+8])
	vector := func(i int) []float64 { return arena[offset+i*(n+3):][:n] }
	c(vector(0), vector(1), vector(2), Block{rows, n, n + 3, arena[offset+3*(n+3):]}, arena[offset+(rows+3)*(n+3):][:rows])
	return arena
}

func TestKernelsAgreeWithGoAtAllLengthsAndAlignments(t *testing.T) {
	forEachSet(t, func(t *testing.T, rng *rand.Rand) {
		arena := normals(rng, 4000)
		for name, c := range calls {
			for n := range 270 {
				for offset := range 8 {
					rows := 1 + (n/8+offset)%9
					var want []float64
					with(portable, func() { want = c.runIn(arena, offset, rows, n) })
					assertClose(t, c.runIn(arena, offset, rows, n), want, 1e-12, name, n, offset)
				}
			}
		}
	})
}

func TestRowProductDoesNotDependOnItsPlace(t *testing.T) {
	forEachSet(t, func(t *testing.T, rng *rand.Rand) {
		a, x := randomBlock(rng, 9, 37, 2), normals(rng, 37)
		together, alone := make([]float64, 9), make([]float64, 9)
		MulVec(together, a, x, 0)
		for i := range alone {
			MulVec(alone[i:], a.part(i, 0, 1, 37), x, 0)
		}
		assertClose(t, alone, together, 0)
	})
}

func TestShortArgumentsPanic(t *testing.T) {
	short, long := make([]float64, 3, 100), make([]float64, 4)
	for name, misuse := range map[string]func(){
		"Dot":     func() { Dot(long, short) },
		"Axpy":    func() { Axpy(1, long, short) },
		"Exp":     func() { Exp(short, long) },
		"MulVec":  func() { MulVec(long, Block{2, 2, 2, short}, long, 0) },
		"AddGram": func() { AddGram(short, Block{2, 2, 2, long}, []float64{1, 1}, nil) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			misuse()
		})
	}
}

// avo takes the registers of AVX-512 when it runs out of others, and a processor that has
// them runs such code without complaint.
func TestAVX2KernelsUseOnlyAVX2(t *testing.T) {
	source, err := os.ReadFile("kernels_amd64.s")
	if err != nil {
		t.Skip("the source is not at hand:", err)
	}
	wider := regexp.MustCompile(`\b([XY](1[6-9]|[23]\d)|[ZK]\d+)\b|AVX512|BMI2`)
	for function := range strings.SplitSeq(string(source), "// func ") {
		if name, _, _ := strings.Cut(function, "("); strings.HasSuffix(name, "AVX2") && wider.MatchString(function) {
			t.Errorf("%s uses %s", name, wider.FindString(function))
		}
	}
}
