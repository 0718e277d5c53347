package sparse

// A narrow band needs no ordering and no lists of rows, which would take most of its time and
// memory. Each column is a supernode of band+1 entries, padded with zeros at the matrix's end.

// asBand lays the pattern out as a narrow band, if the triplets fill at least half of one.
func (p *Pattern) asBand(mostEntries int) bool {
	band, offDiagonal := 0, 0
	for t, i := range p.tripletRows {
		if j := p.tripletColumns[t]; i != j {
			if band, offDiagonal = max(band, int(i-j), int(j-i)), offDiagonal+1; band >= shortest {
				return false
			}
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
	return min(i, j)*p.band + max(i, j)
}

// bandBlock returns column k. The order is the identity, and so serves as its rows.
func (f *Factor) bandBlock(k int) block {
	rows := f.order[k:min(k+f.band+1, f.n)]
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
