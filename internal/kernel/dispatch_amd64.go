//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

func accelerated() []routines {
	switch x86 := &cpu.X86; {
	case !x86.HasAVX2 || !x86.HasFMA:
		return nil
	case !x86.HasAVX512F || !x86.HasAVX512DQ || !x86.HasAVX512VL || !x86.HasBMI2:
		return []routines{avx2}
	}
	return []routines{avx512, avx2}
}

var avx2 = routines{
	name: "avx2", lanes: 4,
	dot: dotAVX2, absDot: absDotAVX2, sum: sumAVX2, absSum: absSumAVX2, axpy: axpyAVX2,
	scale: scaleAVX2, multiply: multiplyAVX2, exp: expAVX2, log1p: log1pAVX2, logistic: logisticAVX2,
	mulVec: mulVecAVX2, addMulT: addMulTAVX2, addSquaresT: addSquaresTAVX2,
	addOuter: addOuterAVX2, raiseToColumnMax: raiseToColumnMaxAVX2,
	packRows: packRowsAVX2, tile: tileAVX2, solveSquare: solveSquareAVX2,
	narrow: narrowAVX2, gatherRows: gatherRowsAVX2, scatterRows: scatterRowsAVX2,
	coarseMulT: coarseMulTAVX2, prefetch: prefetchSSE, sparseRoutines: sparseAVX2,
}

var avx512 = routines{
	name: "avx512", lanes: 8,
	dot: dotAVX512, absDot: absDotAVX512, sum: sumAVX512, absSum: absSumAVX512, axpy: axpyAVX512,
	scale: scaleAVX512, multiply: multiplyAVX512, exp: expAVX512, log1p: log1pAVX512, logistic: logisticAVX512,
	mulVec: mulVecAVX512, addMulT: addMulTAVX512, addSquaresT: addSquaresTAVX512,
	addOuter: addOuterAVX512, raiseToColumnMax: raiseToColumnMaxAVX512,
	packRows: packRowsAVX512, tile: tileAVX512, solveSquare: solveSquareAVX512,
	narrow: narrowAVX512, gatherRows: gatherRowsAVX512, scatterRows: scatterRowsAVX512,
	coarseMulT: coarseMulTAVX512, prefetch: prefetchSSE, sparseRoutines: sparseAVX2,
}

var sparseAVX2 = sparseRoutines{
	subtractQuads: subtractQuadsAVX2, eliminateInQuad: eliminateInQuadAVX2, extendAdd: extendAddAVX2,
	forwardQuads: forwardQuadsAVX2, backwardQuads: backwardQuadsAVX2,
	eliminateColumns: eliminateColumnsAVX2, forwardColumns: forwardColumnsAVX2, backwardColumns: backwardColumnsAVX2,
}
