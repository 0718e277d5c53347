package proof

import (
	"math"

	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

var unrestricted = model.Hinge{Lower: -infinity, Upper: infinity}

// A slope of exactly 0, without an error, may be one that underflowed. It is paid for as far as
// rays are followed.
const underflow, farthest = 1e-310, 1e200

func (a *attempt) hinge(j int) *model.Hinge {
	if a.Penalty == nil || j >= len(a.Penalty.Hinges) {
		return &unrestricted
	}
	return &a.Penalty.Hinges[j]
}

// alone returns the most that variable j can lower the bound by itself, whatever its slope
// within its error and the push.
func (a *attempt) alone(j int, push float64) float64 {
	cost := a.byHinge(j, push)
	if size := (math.Abs(a.Gradient[j]) + a.errors[j] + push) * (1 + 4*linear.Unit); a.Absorbs != nil && size <= a.Absorbs[j] && size > 0 {
		return min(cost, size*math.Abs(a.X[j])+a.hinge(j).Value(a.X[j]))
	}
	return cost
}

// expectedPush is what a variable must bear to be left alone at first. A slope far below the rounding
// of its terms has the right sign by chance.
func (a *attempt) expectedPush(j int) float64 {
	const share = 1e-3
	if a.Terms == nil || a.Gradient[j] == 0 && a.errors[j] == 0 {
		return 0
	}
	return share * linear.Unit * a.Terms[j]
}

func (a *attempt) byHinge(j int, push float64) float64 {
	h, g, c := a.hinge(j), a.Gradient[j], a.own[j]
	off := a.errors[j] + push + 4*linear.Unit*(math.Abs(g)+h.Right-h.Left)
	switch size := math.Abs(g) + off; {
	case a.X[j] == h.Kink && g-off+h.Right > 0 && g+off+h.Left < 0 && h.Lower <= h.Kink && h.Kink <= h.Upper:
		return 0 // the kink holds it
	case size == 0 && c == 0:
		return underflow * min(h.Upper-h.Lower, farthest)
	case h != &unrestricted:
		return max(descent(h, a.X[j], g-off, c), descent(h, a.X[j], g+off, c)) // descent is convex in g
	default:
		return size / c * size / 2
	}
}

// Descent returns the most that g·d + h(x + d) − h(x) falls below 0 within the bounds.
func Descent(h *model.Hinge, x, g float64) float64 { return descent(h, x, g, 0) }

// descent returns the most that g·d + ½c·d² + h(x + d) − h(x) falls below 0 within the bounds.
func descent(h *model.Hinge, x, g, c float64) float64 {
	near := model.Hinge{Lower: h.Lower - x, Upper: h.Upper - x, Kink: h.Kink - x, Left: h.Left, Right: h.Right}
	d := min(max(near.Kink, near.Lower), near.Upper)
	switch {
	case math.IsNaN(g):
		return infinity
	case c > 0:
		d = near.Minimize(0, g, c)
	case g+h.Right < 0:
		d = near.Upper
	case g+h.Left > 0:
		d = near.Lower
	}
	if math.IsInf(d, 0) {
		return infinity
	}
	change := near.Change(0, d)
	return -(g*d + c*d*d/2 + change) + 8*linear.Unit*(math.Abs(g*d)+c*d*d+(h.Right-h.Left)*math.Abs(d))
}

// line is a lower bound on a variable's hinge, which lies loss below it at x.
type line struct{ slope, loss float64 }

// edge returns the side of the hinge whose slope is nearer to −g.
func edge(h *model.Hinge, x, g float64) line {
	slope := h.Right
	if math.Abs(g+h.Left) < math.Abs(g+h.Right) {
		slope = h.Left
	}
	if (x-h.Kink)*slope >= 0 && (slope != 0 || h.Value(x) == 0) {
		return line{slope, 0}
	}
	return line{slope, (h.Value(x) - slope*(x-h.Kink)) * (1 + 8*linear.Unit)}
}

// nearlyAbsorbs reports whether the variable rests against its kink or bound, with a slope that is
// far from letting it go.
func (a *attempt) nearlyAbsorbs(j int) bool {
	const clearly = 1000
	h, g := a.hinge(j), a.Gradient[j]
	residual := math.Abs(g + edge(h, a.X[j], g).slope)
	return residual > clearly*(a.errors[j]+a.expectedPush(j)) && descent(h, a.X[j], g, 0) <= max(a.share(), a.Goal/float64(len(a.X)))
}

// lineFor returns the line that stands in for the hinge of a coupled variable.
func (a *attempt) lineFor(j int) line {
	h, g := a.hinge(j), a.Gradient[j]
	if a.nearlyAbsorbs(j) {
		return line{-g, descent(h, a.X[j], g, 0)}
	}
	return edge(h, a.X[j], g)
}

// deficitCost pays for the curvature that a matrix may lack, over the whole feasible set.
func (a *attempt) deficitCost() (cost float64) {
	for j, lack := range a.deficit {
		if lack > 0 {
			lower, upper := a.box(j)
			distance := max(a.X[j]-lower, upper-a.X[j])
			cost += lack * distance * distance
		}
	}
	if cost == infinity {
		a.bound.Obstacle = "the matrix of a quadratic form is semidefinite only up to rounding, and its variables are not bounded; if it is FᵀF, write sum_squares(F*x)"
	}
	return cost
}

// box returns the bounds of a variable, narrowed by those that one affine constraint implies.
func (a *attempt) box(j int) (lower, upper float64) {
	if a.implied == nil && a.Rows != nil {
		a.implied = a.impliedBounds()
	}
	if a.implied == nil {
		return a.hinge(j).Lower, a.hinge(j).Upper
	}
	return a.implied[j].Lower, a.implied[j].Upper
}

func (a *attempt) impliedBounds() []model.Hinge {
	bounds := make([]model.Hinge, len(a.X))
	for j := range bounds {
		bounds[j] = *a.hinge(j)
	}
	for _, rows := range a.Rows {
		for i := 0; i < rows.N && rows.Affine && rows.Split == nil; i++ {
			if rows.Hi.At(i) == infinity {
				a.narrow(bounds, rows.RowValues, i, 1)
			}
			if rows.Lo.At(i) == -infinity {
				a.narrow(bounds, rows.RowValues, i, -1)
			}
		}
	}
	return bounds
}

// narrow uses sign·t ≤ 0: if each term of t has a least value, none can rise by more than the
// others can fall.
func (a *attempt) narrow(bounds []model.Hinge, rows model.RowValues, i int, sign float64) {
	const ample = 2 // for any rounding
	room := math.Abs(rows.T[i]) + rows.Error[i]
	rows.Jacobian.EachEntry(i, func(j int, entry float64) {
		if entry *= sign; entry != 0 {
			room += max(entry*(a.X[j]-bounds[j].Lower), entry*(a.X[j]-bounds[j].Upper), 0)
		}
	})
	rows.Jacobian.EachEntry(i, func(j int, entry float64) {
		if entry *= sign; entry > 0 {
			bounds[j].Upper = min(bounds[j].Upper, a.X[j]+ample*(room/entry+math.Abs(a.X[j])))
		} else if entry < 0 {
			bounds[j].Lower = max(bounds[j].Lower, a.X[j]+ample*(room/entry-math.Abs(a.X[j])))
		}
	})
}
