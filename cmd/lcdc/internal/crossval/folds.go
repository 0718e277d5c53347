package crossval

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
)

// Plan says how rows are divided into folds.
type Plan struct {
	Folds   int
	Shuffle bool
	Seed    uint64
	// Strata and Groups are nil, or have a label for each row. Each stratum is spread evenly over
	// the folds, and each group stays in one.
	Strata, Groups []float64
}

// Divide returns the rows of each fold in ascending order, counted from 0.
func (p Plan) Divide(rows int) ([][]int, error) {
	if rows < p.Folds {
		return nil, fmt.Errorf("%d folds need as many rows, and the data has %d", p.Folds, rows)
	}
	order := make([]int, rows)
	for i := range order {
		order[i] = i
	}
	if p.Shuffle {
		order = rand.New(rand.NewPCG(p.Seed, 0)).Perm(rows)
	}
	strata, folds := partition(order, p.Strata), make([][]int, p.Folds)
	if p.Groups == nil {
		deal(folds, strata)
	} else if groups := partition(order, p.Groups); len(groups) >= p.Folds {
		p.pack(folds, groups, strata, order)
	} else {
		return nil, fmt.Errorf("%d folds need as many groups, and the data has %d", p.Folds, len(groups))
	}
	for _, fold := range folds {
		slices.Sort(fold)
	}
	return folds, nil
}

// partition returns the rows of each label, in the order of the labels. Rows keep their order.
func partition(rows []int, labels []float64) (parts [][]int) {
	if labels == nil {
		return [][]int{rows}
	}
	sorted := slices.SortedStableFunc(slices.Values(rows), func(a, b int) int { return cmp.Compare(labels[a], labels[b]) })
	for start, i := 0, 1; i <= len(sorted); i++ {
		if i == len(sorted) || labels[sorted[i]] != labels[sorted[start]] {
			parts, start = append(parts, sorted[start:i]), i
		}
	}
	return parts
}

// deal cuts each stratum into a block for each fold. The odd rows go round, from the first fold on.
func deal(folds, strata [][]int) {
	k, turn := len(folds), 0
	for _, rows := range strata {
		each, odd := len(rows)/k, len(rows)%k
		for f := range folds {
			size := each
			if (f-turn+k)%k < odd {
				size++
			}
			folds[f], rows = append(folds[f], rows[:size]...), rows[size:]
		}
		turn = (turn + odd) % k
	}
}

// pack gives the groups, largest first, to the fold that has the least of their strata. That step
// adds least to Σ count²/size over the folds and strata, which is smallest when all are even.
func (p Plan) pack(folds, groups, strata [][]int, order []int) {
	stratumOf, place := make([]int, len(order)), make([]int, len(order))
	for s, rows := range strata {
		for _, i := range rows {
			stratumOf[i] = s
		}
	}
	for k, i := range order {
		place[i] = k
	}
	slices.SortFunc(groups, func(a, b []int) int { return cmp.Or(len(b)-len(a), place[a[0]]-place[b[0]]) })
	counts := map[[2]int]int{}
	for _, group := range groups {
		best, least := 0, 0.0
		for f := range folds {
			crowding := 0.0
			for _, i := range group {
				crowding += float64(counts[[2]int{f, stratumOf[i]}]) / float64(len(strata[stratumOf[i]]))
			}
			if f == 0 || cmp.Or(cmp.Compare(crowding, least), len(folds[f])-len(folds[best])) < 0 {
				best, least = f, crowding
			}
		}
		folds[best] = append(folds[best], group...)
		for _, i := range group {
			counts[[2]int{best, stratumOf[i]}]++
		}
	}
}
