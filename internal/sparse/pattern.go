// Package sparse factorises sparse symmetric matrices as LDLᵀ without pivoting, which suits
// positive definite and quasi-definite ones. Results do not depend on the thread count.
//
// The short columns at the bottom of the elimination tree are thin: each subtracts its products at
// places that the analysis has listed. The other columns form supernodes, which are factorised by the
// multifrontal method. Large trees are cut into parts that run side by side, and a top.
package sparse

import (
	"math"
	"sync"
)

// A Pattern is the order of elimination and the structure of L. It may be shared by factors.
//
// A factor's values lie in one array: the pivots, the thin columns, the supernodes, and update matrices.
type Pattern struct {
	n int
	// order[k] is the unknown that is eliminated in step k. All other indices are steps.
	order                       []int32
	tripletRows, tripletColumns []int32

	// A band of the given half-width has no parts. steps is the inverse of its order, or nil if that is the identity.
	band  int
	steps []int32

	// parts ends with the top.
	parts []part
	// Thin column k has the rows thinRows[starts[k]:starts[k+1]], and its values in the same range after the pivots.
	starts, thinRows []int32
	// targets lists where each product of two entries of a thin column goes.
	targets []int32
	nodes   []supernode
	// owner is the supernode of each step, or none.
	owner []int32
	// rows lists those of each supernode, and places says where they are among its parent's.
	rows, places []int32
	// A part writes to ghosts in place of the rows of its border. Row n+k is a ghost of ghosts[k].
	ghosts []int32
	// Triplet sources[k] goes to slots[k] among the values.
	sources, slots []int32

	entries, stored, longestRow int
	work                        float64
	mostRepeats                 func() int
}

// A span is the range [lo, hi).
type span struct{ lo, hi int32 }

// A part is a range of steps, of which the thin ones come first, with its ranges of the Pattern's lists.
type part struct {
	steps, thin, nodes, triplets, ghosts span
	// border is the supernode of width 0 by which the top takes over the part's update matrix. The top has none.
	border      int32
	firstTarget int
	tallest     int32
}

// A supernode is a run of columns with the same rows below them. Column k starts at value + k·stride. It has an
// entry for each of the supernode's own rows and those below, or among leaves only its pivot and those below.
type supernode struct {
	first, width, below int32
	// Its rows, from its own on, start at row.
	row, value, stride int32
	// update is where its update matrix starts, which has whole quads for each row below.
	update, parent int32
	// A supernode is childless, or else its eldest child clears its update matrix.
	leaves, childless, eldest bool
}

// Analyse orders a symmetric n×n matrix and finds the structure of its factor. Triplets may lie
// in either triangle or on the diagonal, and repeated ones are summed. The pattern keeps rows
// and columns, which must not change. It is nil if L has more than mostEntries entries.
func Analyse(n int, rows, columns []int32, mostEntries int) *Pattern {
	if len(rows) > math.MaxInt32/2 {
		return nil
	}
	mostEntries = min(mostEntries, math.MaxInt32/2)
	p := &Pattern{n: n, order: identity(n), tripletRows: rows, tripletColumns: columns}
	p.mostRepeats = sync.OnceValue(p.countRepeats)
	if p.asBand(mostEntries) {
		return p
	}
	g := lowerGraph(n, rows, columns)
	tree := naturalOrder(g, mostEntries)
	if tree == nil {
		g = g.mirrored()
		tree = chooseOrder(g, mostEntries)
	}
	if tree == nil {
		return nil
	}
	p.entries, p.work, p.longestRow = tree.entries, tree.work(), tree.longestRow
	if !p.layOut(g, tree) {
		return nil
	}
	return p
}

// Entries counts the entries of L, with its diagonal.
func (p *Pattern) Entries() int { return p.entries }

// Work counts the multiply-adds of one factorisation.
func (p *Pattern) Work() float64 { return p.work }

func (p *Pattern) rowsOf(s *supernode) []int32 { return p.rows[s.row:][:s.width+s.below] }

func (p *Pattern) rowsBelow(s *supernode) []int32 { return p.rows[s.row+s.width:][:s.below] }

// stepOf sees through a ghost.
func (p *Pattern) stepOf(row int32) int32 {
	if int(row) < p.n {
		return row
	}
	return p.ghosts[int(row)-p.n]
}

// head counts the entries of a column before those of the rows below.
func (s *supernode) head() int32 {
	if s.leaves {
		return 1
	}
	return s.width
}

// pivot returns the slot of the diagonal entry of column k.
func (s *supernode) pivot(k int32) int32 {
	if s.leaves {
		return s.value + k*s.stride
	}
	return s.value + k*s.stride + k
}
