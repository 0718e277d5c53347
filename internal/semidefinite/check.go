// Package semidefinite proves that the matrix of a quadratic form has no negative eigenvalue, or
// says how far it is from that. Its measures are relative to the diagonal, so units do not matter.
package semidefinite

import (
	"math"

	"github.com/local-curvature/lcdc/internal/matrix"
)

const (
	unit = 0x1p-53
	// MostEntries limits the factor to about a gigabyte of work space and a few seconds.
	MostEntries = 40_000_000
	// mostMarginal is more than a matrix loses when it is saved with three digits.
	mostMarginal = 0.05
	// Each shift costs a factorisation. Those at the level of rounding grow by shiftGrowth, and a
	// marginal one is bisected to within a factor marginalPrecision, enough for one digit.
	shiftGrowth, marginalPrecision = 16, 1.5
)

// Kind is what CheckEitherSign concludes.
type Kind int

const (
	// Definite is proven.
	Definite Kind = iota
	// Semidefinite is proven up to a Slack at the level of rounding. The matrix may be definite.
	Semidefinite
	// Marginal is indefinite beyond rounding, but by no more than lost digits explain.
	Marginal
	// Indefinite is all that lies further off.
	Indefinite
	// TooLarge means that the matrix is not diagonally dominant and its factor exceeds MostEntries.
	TooLarge
)

// A Verdict is about the symmetric part Q of a matrix. Its lower bounds hold both for the exact Q
// and for Matrix, and mean nothing if the kind is Indefinite or TooLarge.
type Verdict struct {
	Kind Kind
	// Q ⪰ Least·diag(Q) is proven. For a Marginal matrix, Least is within a factor 1.5 of the best.
	Least float64
	// Slack is max(0, −Least), so that Q + Slack·diag(Q) ⪰ 0.
	Slack float64
	// Q ⪰ diag(Lower) is proven. Each independent block of Q has its own bound there.
	Lower []float64

	// Matrix is Q, sparse if the argument is. Rounded says that averaging rounded an entry.
	Matrix  matrix.Matrix
	Rounded bool
	// Diagonal is that of Q, and IsDiagonal says that Q has nothing else.
	Diagonal   []float64
	IsDiagonal bool

	// factorised marks the rows of the blocks that are not diagonally dominant.
	factorised []bool
}

// CheckEitherSign examines the symmetric part of sign·q, where the sign is that of the trace.
// The matrix must be square, with finite entries.
func CheckEitherSign(q matrix.Matrix) (v Verdict, sign float64) {
	trace := 0.0
	for _, entry := range diagonalOf(q) {
		trace += entry
	}
	sign = math.Copysign(1, trace)
	return check(q, sign), sign
}

func check(q matrix.Matrix, sign float64) Verdict {
	v := Verdict{Kind: Semidefinite, Least: 1}
	v.Matrix, v.Rounded = symmetricPart(q, sign)
	v.Diagonal = diagonalOf(v.Matrix)
	v.factorised = make([]bool, len(v.Diagonal))
	discs := gershgorin(v.Matrix, v.Diagonal)
	v.IsDiagonal = discs.longestRow <= 1 && !discs.hopeless
	if discs.hopeless {
		v.Kind = Indefinite
	}
	shares, lost := discs.least, 0.0
	undecided := func(i int) bool { return v.Kind < Indefinite && shares[i] < -2*gamma(discs.longestRow+16) }
	for rows, block := range blocks(v.Matrix, undecided) {
		kind, least := factorise(block, discs.longestRow)
		v.Kind = max(v.Kind, kind)
		for _, i := range rows {
			shares[i], v.factorised[i] = least, true
		}
	}
	if v.Rounded {
		// Each entry has moved by at most unit·√(qᵢᵢqⱼⱼ)·(1 + mostMarginal).
		lost = 2 * gamma(discs.longestRow+1)
	}
	v.Lower = shares
	for i, share := range shares {
		share -= lost
		if v.Least, v.Lower[i] = min(v.Least, share), share*v.Diagonal[i]; share != 0 && v.Diagonal[i] != 0 {
			v.Lower[i] = math.Nextafter(v.Lower[i], math.Inf(-1))
		}
	}
	if v.Kind >= Indefinite {
		v.Least = math.Inf(-1)
	}
	if v.Slack = max(0, -v.Least); v.Least > 0 && !discs.emptyRow {
		v.Kind = Definite
	}
	return v
}

// gamma bounds the relative error of k roundings.
func gamma(k int) float64 { return float64(k) * unit / (1 - float64(k+2)*unit) }

// Tolerance is the negative curvature that counts as rounding, in a matrix with k entries in a
// row: each may be a long sum of products, as in a Gram matrix of deficient rank.
func Tolerance(k int) float64 { return 16 * gamma(k+200) * float64(k) }

// factorise proves Q ⪰ least·diag(Q) by factorising Q + shift·diag(Q) for a few shifts.
func factorise(q matrix.Matrix, longestRow int) (kind Kind, least float64) {
	s := newShifted(q)
	if s == nil {
		return TooLarge, 0
	}
	if least, ok := s.proveExactly(); ok {
		return Semidefinite, least
	}
	// The first shift is about what the factorisation itself loses.
	low, high := Tolerance(longestRow), mostMarginal
	for shift := gamma(longestRow + 8); shift < shiftGrowth*low; shift *= shiftGrowth {
		if least, ok := s.prove(min(shift, low), nil); ok {
			return Semidefinite, least
		}
	}
	kind = Indefinite
	for shift := high; high > marginalPrecision*low; shift = math.Sqrt(low * high) {
		if proven, ok := s.prove(shift, nil); ok {
			kind, least, high = Marginal, proven, shift
		} else {
			low = shift
		}
	}
	return kind, least
}
