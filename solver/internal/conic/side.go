package conic

// Side says where a row ends: with t = 0, or with its multiplier at one end of its range.
type Side int8

// The sides.
const (
	Active Side = iota
	AtLo
	AtHi
)

// End returns the multiplier of a row that is not active.
func (p *Programme) End(i int, side Side) float64 {
	if side == AtHi {
		return p.Hi[i]
	}
	return p.Lo[i]
}

// On returns the multiplier nearest to u that a row may have on a side.
func (p *Programme) On(i int, side Side, u float64) float64 {
	if side == Active {
		return min(max(u, p.Lo[i]), p.Hi[i])
	}
	return p.End(i, side)
}
