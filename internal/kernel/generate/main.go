// Command generate writes the assembly of package kernel. Each kernel is described once,
// for any vector width, and its contract is that of the Go routine of the same name.
package main

import asm "github.com/mmcloughlin/avo/build"

func main() {
	asm.ConstraintExpr("!purego")
	for _, s := range []isa{avx2, avx512} {
		s.dot()
		s.sum()
		s.absDot()
		s.absSum()
		s.axpy()
		s.scale()
		s.multiply()
		s.exp()
		s.log1p()
		s.logistic()
		s.mulVec()
		s.addMulT()
		s.addSquaresT()
		s.raiseToColumnMax()
		s.addOuter()
		s.packRows()
		s.tile()
		s.solveSquare()
		s.narrow()
		s.gatherRows()
		s.scatterRows()
		s.coarseMulT()
	}
	avx2.subtractQuads()
	avx2.eliminateInQuad()
	avx2.forwardQuads()
	avx2.backwardQuads()
	avx2.extendAdd()
	avx2.eliminateColumns()
	avx2.forwardColumns()
	avx2.backwardColumns()
	prefetch()
	asm.Generate()
}
