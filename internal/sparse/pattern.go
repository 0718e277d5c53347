// Package sparse factorises sparse symmetric matrices as LDLᵀ without pivoting, which suits
// positive definite and quasi-definite ones. Results do not depend on the thread count.
package sparse

import (
	"math"
	"slices"
	"sync"

	"github.com/local-curvature/lcdc/internal/memory"
)

// naturalFill is the fill, as a share of the entries, below which no ordering repays its cost.
const naturalFill = 1.0 / 8

// A Pattern is the order of elimination and the structure of L. It may be shared by factors.
//
// Neighbouring columns with the same rows below them form a supernode, stored as a dense block
// in which each column of L is contiguous. A supernode's rows begin with its own columns.
type Pattern struct {
	n int
	// order[k] is the unknown that is eliminated in step k. All other indices are steps.
	order []int32
	// steps is the inverse of the order of a band, or nil if that is the identity.
	steps []int32
	// nodes ends with a sentinel. A band of the given half-width has no nodes, updates or slots, and its rows count up.
	band    int
	nodes   []supernode
	rows    []int32
	updates []update
	// slots[t] is where triplet t goes among the values of L.
	slots                       []int32
	tripletRows, tripletColumns []int32

	entries, stored, tallest, longestRow int
	work                                 float64
	mostRepeats                          func() int
}

// A supernode holds where its columns, rows, values and incoming updates start.
type supernode struct{ column, row, value, update int32 }

// An update says that an earlier supernode has rows in this one's columns, from Pattern.rows[row] on.
type update struct{ source, row int32 }

// Analyse orders a symmetric n×n matrix and finds the structure of its factor. Triplets may lie
// in either triangle or on the diagonal, and repeated ones are summed. The pattern keeps rows
// and columns, which must not change. It is nil if L has more than mostEntries entries.
func Analyse(n int, rows, columns []int32, mostEntries int) *Pattern {
	if len(rows) > math.MaxInt32/2 {
		return nil
	}
	mostEntries = min(mostEntries, math.MaxInt32)
	memory.Claim(4 * n)
	p := &Pattern{n: n, order: make([]int32, n), tripletRows: rows, tripletColumns: columns}
	for k := range p.order {
		p.order[k] = int32(k)
	}
	p.mostRepeats = sync.OnceValue(p.countRepeats)
	if p.asBand(mostEntries) {
		return p
	}
	lower := newTriangle(n, len(rows))
	lower.arrange(rows, columns, p.order)
	tree := lower.eliminate(min(mostEntries, n+len(rows)+int(naturalFill*float64(len(rows)))))
	if tree == nil || float64(tree.fill) > naturalFill*float64(tree.entries-n) {
		if p.order = minimumDegree(newGraph(lower), mostEntries); p.order == nil {
			return nil
		}
		lower.arrange(rows, columns, inverse(p.order))
		if tree = lower.eliminate(mostEntries); tree == nil {
			return nil
		}
		if order := tree.postorder(p.order); !slices.Equal(order, p.order) {
			p.order = order
			lower.arrange(rows, columns, inverse(order))
		}
	}
	p.entries, p.work, p.longestRow = tree.entries, tree.work(), tree.longestRow
	if !p.partition(tree) {
		return nil
	}
	p.layOut(lower, tree)
	return p
}

// Entries counts the entries of L, with its diagonal.
func (p *Pattern) Entries() int { return p.entries }

// Work counts the multiply-adds of one factorisation.
func (p *Pattern) Work() float64 { return p.work }

func (p *Pattern) supernodes() int {
	if p.isBand() {
		return p.n
	}
	return len(p.nodes) - 1
}

func inverse(order []int32) []int32 {
	step := make([]int32, len(order))
	for k, j := range order {
		step[j] = int32(k)
	}
	return step
}
