package sparse

import "slices"

// A narrow band needs no ordering and no lists of rows, which would take most of its time and
// memory. Each column is a supernode of band+1 entries, padded with zeros at the matrix's end.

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
		if last[late]-first[late] >= shortest {
			return nil
		}
	}
	places, starts := first, make([]int32, p.n+1)
	for j := range places {
		if last[j] >= 0 && int32(j)-last[j] >= shortest {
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
		if band >= shortest {
			return false
		}
	}
	entries := p.n*(band+1) - band*(band+1)/2
	if entries-p.n > 2*offDiagonal || entries > mostEntries {
		return false
	}
	p.band, p.longestRow, p.entries, p.stored = band, band, entries, (p.n+band)*(band+1)
	p.work = float64(entries-p.n) * float64(band+3) / 2
	return true
}

func (p *Pattern) isBand() bool { return p.nodes == nil }

func (p *Pattern) bandSlot(t int) int {
	i, j := int(p.tripletRows[t]), int(p.tripletColumns[t])
	if p.steps != nil {
		i, j = int(p.steps[i]), int(p.steps[j])
	}
	return min(i, j)*p.band + max(i, j)
}

// bandBlock returns column k.
func (f *Factor) bandBlock(k int) block {
	rows := f.rows[k:min(k+f.band+1, f.n)]
	return block{k, 1, rows, f.l[k*(f.band+1):][:len(rows)]}
}

func (f *Factor) computeBand() {
	l, height := f.l, f.band+1
	for t, value := range f.values {
		l[f.bandSlot(t)] += value
	}
	for k := 0; k < f.n && f.finite; k++ {
		if k%pollEvery == 0 && f.stopped() {
			return
		}
		column, at := l[k*height:][:height], k*height
		f.divide(k, column)
		for a := 1; a < len(column); a++ {
			at += height
			factor := column[a] * f.d[k]
			for q, entry := range column[a:] {
				l[at+q] -= factor * entry
			}
		}
	}
}

func (f *Factor) forwardBand(y []float64) (energy float64) {
	l, height := f.l, f.band+1
	for k := range y {
		own, column, below := y[k], l[k*height:][:height], y[k:]
		for q := 1; q < len(column) && q < len(below); q++ {
			below[q] -= column[q] * own
		}
		y[k] = own * column[0]
		energy += own * y[k]
	}
	return energy
}

func (f *Factor) backwardBand(y []float64) {
	l, height := f.l, f.band+1
	for k := len(y) - 1; k >= 0; k-- {
		own, column, below := y[k], l[k*height:][:height], y[k:]
		// The nearest entry is the latest to be ready, so it comes last.
		for q := min(len(column), len(below)) - 1; q > 0; q-- {
			own -= column[q] * below[q]
		}
		y[k] = own
	}
}
