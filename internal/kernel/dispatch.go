// Package kernel holds the numerical inner loops: in assembly for AVX2 and AVX-512, chosen
// at run time, and in Go for other processors and under the build tag purego.
//
// Results may differ in the last bits between instruction sets, but never with the thread
// count or the alignment of a slice.
package kernel

import "slices"

//go:generate go run -C generate . -out ../kernels_amd64.s -stubs ../kernels_amd64.go -pkg kernel

// routines are the inner loops for one instruction set. They trust the lengths of their
// arguments. The Go version of each states its contract.
type routines struct {
	name string
	// lanes is the width of a vector, and so of a strip of a panel.
	lanes int

	dot, absDot func(x, y []float64) float64
	sum, absSum func(x []float64) float64
	axpy        func(alpha float64, x, y []float64)
	scale       func(dst []float64, alpha float64, x []float64)
	multiply    func(dst []float64, alpha float64, x, y []float64)
	exp, log1p  func(dst, src []float64)
	logistic    func(value, slope, second, t []float64)

	mulVec                                           func(dst, a []float64, stride int, x []float64, ahead int)
	addMulT, addSquaresT, addOuter, raiseToColumnMax sweep

	packRows    func(strips []float64, stripStride int, a []float64, cols int, starts []int, scales []float64, lookahead int)
	tile        func(c []float64, stride, rows, strips int, alpha float64, a, b []float64, stripStride, depth int, upcoming []float64, upcomingStep int)
	solveSquare func(x, u []float64)

	narrow                  func(c, b []float64, cols, stride int, a []float64, rows, rowStep, depth, depthStep, ahead, aheadStep int)
	gatherRows, scatterRows indexedRows

	coarseMulT func(dst []float64, band []int16, perRow []float64)

	prefetch func(columns []int32, values []float64)

	sparseRoutines
}

// sparseRoutines work on blocks too small to gain from wider vectors.
type sparseRoutines struct {
	subtractQuads                   func(c []float64, stride, rows, cols int, a []float64, aStride int, w []float64)
	eliminateInQuad                 func(a []float64, stride, rows, cols, at int, reciprocal float64)
	forwardQuads, backwardQuads     func(t, u []float64, rows int)
	extendAdd                       func(dst []float64, origin, stride int, a []float64, aStride, rows int, places []int32)
	eliminateColumns                func(l, limits []float64, first, origin int, starts, targets []int32) (columns, used int)
	forwardColumns, backwardColumns substitution
}

// A sweep combines each row of a, of len(perColumn) entries, with perColumn. It may prefetch
// what lies ahead floats after each entry.
type sweep func(perColumn, a []float64, rows, stride int, perRow []float64, ahead int)

const goLanes = 4

var portable = routines{
	name: "go", lanes: goLanes,
	dot: dotGo, absDot: absDotGo, sum: sumGo, absSum: absSumGo, axpy: axpyGo,
	scale: scaleGo, multiply: multiplyGo, exp: expGo, log1p: log1pGo, logistic: logisticGo,
	mulVec: mulVecGo, addMulT: addMulTGo, addSquaresT: addSquaresTGo,
	addOuter: addOuterGo, raiseToColumnMax: raiseToColumnMaxGo,
	packRows: packRowsGo, tile: tileGo, solveSquare: solveSquareGo,
	narrow: narrowGo, gatherRows: gatherRowsGo, scatterRows: scatterRowsGo,
	coarseMulT: coarseMulTGo, prefetch: func([]int32, []float64) {},
	sparseRoutines: sparseRoutines{
		subtractQuads: subtractQuadsGo, eliminateInQuad: eliminateInQuadGo, extendAdd: extendAddGo,
		forwardQuads: forwardQuadsGo, backwardQuads: backwardQuadsGo,
		eliminateColumns: eliminateColumnsGo, forwardColumns: forwardColumnsGo, backwardColumns: backwardColumnsGo,
	},
}

var (
	// supported lists what this processor can run, fastest first.
	supported = append(accelerated(), portable)
	active    = supported[0]
)

// InstructionSets names the kernels that this processor can run, fastest first:
// "avx512", "avx2" or "go".
func InstructionSets() []string {
	var names []string
	for _, r := range supported {
		names = append(names, r.name)
	}
	return names
}

// Use switches to one of InstructionSets. Call it before any kernel has run, since packed
// matrices have the layout of the kernels that made them.
func Use(name string) { active = supported[slices.Index(InstructionSets(), name)] }
