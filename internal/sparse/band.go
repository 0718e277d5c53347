package sparse

import "slices"

// A narrow band needs no ordering and no lists of rows, which would take most of its time and
// memory. Its columns follow the pivots, padded with zeros at the matrix's end.

// A band is narrow up to a half-width of widestBand. One below leastBand is padded to that, for which
// the solves keep their running sums in registers.
const leastBand, widestBand = 3, 9

// asBand lays the pattern out as a narrow band, if the triplets fill at least half of one in the
// given order or in the interleaved one.
func (p *Pattern) asBand(mostEntries int) bool {
	p.rows = p.order
	if p.isBandIn(p.order, mostEntries) {
		return true
	}
	if order := p.interleaved(); order != nil {
		if steps := inverse(order); p.isBandIn(steps, mostEntries) {
			p.order, p.steps = order, steps
			return true
		}
	}
	p.rows = nil
	return false
}

// interleaved moves each unknown whose earlier neighbours are all far away to the middle of those, as the
// multipliers of a banded constraint need. It returns nil if the neighbours of some unknown lie far apart.
func (p *Pattern) interleaved() []int32 {
	first, last := slices.Clone(p.order), slices.Repeat([]int32{-1}, p.n)
	for t, i := range p.tripletRows {
		early, late := min(i, p.tripletColumns[t]), max(i, p.tripletColumns[t])
		if early == late {
			continue
		}
		first[late], last[late] = min(first[late], early), max(last[late], early)
		if last[late]-first[late] > widestBand {
			return nil
		}
	}
	places, starts := first, make([]int32, p.n+1)
	for j := range places {
		if last[j] >= 0 && int32(j)-last[j] > widestBand {
			places[j] = (first[j] + last[j]) / 2
		} else {
			places[j] = int32(j)
		}
		starts[places[j]+1]++
	}
	for k := range p.n {
		starts[k+1] += starts[k]
	}
	order := last
	for j, place := range places {
		order[starts[place]] = int32(j)
		starts[place]++
	}
	return order
}

func (p *Pattern) isBandIn(steps []int32, mostEntries int) bool {
	band, offDiagonal := 0, 0
	for t, row := range p.tripletRows {
		if i, j := steps[row], steps[p.tripletColumns[t]]; i != j {
			band, offDiagonal = max(band, int(i-j), int(j-i)), offDiagonal+1
		}
		if band > widestBand {
			return false
		}
	}
	entries := p.n*(band+1) - band*(band+1)/2
	if entries-p.n > 2*offDiagonal || entries > mostEntries {
		return false
	}
	p.band, p.longestRow, p.entries = max(band, leastBand), band, entries
	p.stored = p.n * (p.band + 1)
	p.work = float64(entries-p.n) * float64(band+3) / 2
	return true
}

func (p *Pattern) isBand() bool { return p.parts == nil }

// bandSlot returns where triplet t goes among the values.
func (p *Pattern) bandSlot(t int) int {
	i, j := int(p.tripletRows[t]), int(p.tripletColumns[t])
	if p.steps != nil {
		i, j = int(p.steps[i]), int(p.steps[j])
	}
	if i == j {
		return i
	}
	return p.n + min(i, j)*(p.band-1) + max(i, j) - 1
}

func (f *Factor) bandColumn(k int32) (rows []int32, entries []float64) {
	rows = f.rows[k+1 : min(int(k)+1+f.band, f.n)]
	return rows, f.l[f.n+int(k)*f.band:][:len(rows)]
}

func (w *worker) computeBand() {
	f := w.Factor
	// Fresh pages are cleared too, since one that is read before it is written faults twice.
	clear(f.l)
	if f.diagonal != nil {
		gather(f.d, f.diagonal, f.order)
	}
	for t, value := range f.values {
		f.l[f.bandSlot(t)] += value
	}
	for lo := 0; lo < f.n && w.goesOn(pollEvery); lo += pollEvery {
		w.eliminateBand(lo, min(lo+pollEvery, f.n))
	}
}

func (w *worker) eliminateBand(lo, hi int) {
	d, entries, band := w.d, w.l[w.n:], w.band
	for k := lo; k < hi; k++ {
		reciprocal, column := w.settle(int32(k), d[k]), entries[k*band:][:min(band, len(d)-1-k)]
		if reciprocal == 0 {
			clear(column)
		}
		for a, entry := range column {
			scaled, later := entry*reciprocal, entries[(k+1+a)*band:]
			d[k+1+a] -= scaled * entry
			for q, other := range column[a+1:] {
				later[q] -= scaled * other
			}
			column[a] = scaled
		}
	}
}

func (f *Factor) forwardBand(y []float64) {
	entries, k := f.l[f.n:], 0
	if f.band == leastBand && len(y) > leastBand {
		own, next, third := y[0], y[1], y[2]
		for ; k+leastBand < len(y); k++ {
			column := (*[leastBand]float64)(entries[k*leastBand:])
			y[k] = own
			own, next, third = next-column[0]*own, third-column[1]*own, y[k+leastBand]-column[2]*own
		}
		y[k], y[k+1], y[k+2] = own, next, third
	}
	for ; k < len(y); k++ {
		own, below := y[k], y[k+1:]
		for q, entry := range entries[k*f.band:][:min(f.band, len(below))] {
			below[q] -= entry * own
		}
	}
}

// backwardBand takes the nearest entry last, since that is the latest to be ready.
func (f *Factor) backwardBand(y []float64) {
	entries := f.l[f.n:]
	if f.band == leastBand {
		var next, second, third float64
		for k := len(y) - 1; k >= 0; k-- {
			column := (*[leastBand]float64)(entries[k*leastBand:])
			next, second, third = y[k]-column[2]*third-column[1]*second-column[0]*next, next, second
			y[k] = next
		}
		return
	}
	for k := len(y) - 1; k >= 0; k-- {
		own, column, below := y[k], entries[k*f.band:], y[k+1:]
		for q := min(f.band, len(below)) - 1; q >= 0; q-- {
			own -= column[q] * below[q]
		}
		y[k] = own
	}
}
