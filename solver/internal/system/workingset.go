package system

import "slices"

// MostUrgent returns at most count candidates for a working set, the first ones among those that tie.
func MostUrgent(candidates []int, urges []float64, count int) (chosen []int) {
	if len(candidates) <= count {
		return candidates
	}
	sorted := slices.Clone(urges)
	slices.Sort(sorted)
	least := sorted[len(sorted)-count]
	var tied []int
	for k, j := range candidates {
		if urges[k] > least {
			chosen = append(chosen, j)
		} else if !(urges[k] < least) {
			tied = append(tied, j)
		}
	}
	return append(chosen, tied[:min(count-len(chosen), len(tied))]...)
}
