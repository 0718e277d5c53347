package translation

import (
	"fmt"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/programme"
)

// tipShare is the share of the largest variable below which a cone's members count as 0. The
// cone has no gradient there, so its price says nothing on how its rows divide it.
const tipShare = 1e-6

// norm is ‖tail‖₂ ≤ head.
type norm struct {
	origin
	head form
	tail []form
	// rowScale is set if this stands for a quadratic row, which is (‖tail‖² − head²)/rowScale ≤ 0.
	rowScale float64
}

// entropy is Σ weight·a·log(a/b) ≤ limit.
type entropy struct {
	origin
	terms []entropyTerm
	limit form
}

type entropyTerm struct {
	weight float64
	a, b   form
}

// coneParts holds the cones as the inequalities that the language has.
type coneParts struct {
	norms              []norm
	exponential, power []entropy
}

// splitCones widens x by the radii, so it comes before any matrix is made.
func (t *Translation) splitCones() (parts coneParts) {
	for k, cone := range t.programme.Cones {
		from, m := origin{ofCone, k}, make([]form, len(cone.Members))
		for place, index := range cone.Members {
			m[place] = form{{isRow: cone.OfRows, index: index, factor: 1}}
		}
		switch cone.Kind {
		case programme.SecondOrder:
			parts.norms = append(parts.norms, norm{origin: from, head: m[0], tail: m[1:]})
		case programme.Rotated:
			parts.norms = append(parts.norms, rotated(from, m[0].times(2), m[1], m[2:]))
		case programme.Exponential:
			parts.exponential = append(parts.exponential, exponential(from, m[0], m[1], m[2]))
		case programme.DualExponential:
			parts.exponential = append(parts.exponential, exponential(from, m[0], m[2].times(-1), m[2].minus(m[1])))
		case programme.Power, programme.DualPower:
			t.splitPower(&parts, from, cone, m)
		}
	}
	return parts
}

// rotated states ‖w‖² ≤ uv with u, v ≥ 0 as ‖(u − v, 2w)‖ ≤ u + v, which needs no root of 2.
func rotated(from origin, u, v form, w []form) norm {
	tail := []form{u.minus(v)}
	for _, f := range w {
		tail = append(tail, f.times(2))
	}
	return norm{origin: from, head: u.plus(v), tail: tail}
}

// exponential states u ≥ v·exp(w/v) as v·log(v/u) ≤ −w.
func exponential(from origin, u, v, w form) entropy {
	return entropy{from, []entropyTerm{{1, v, u}}, w.times(-1)}
}

// splitPower states Π uᵢ^(αᵢ/σ) ≥ ‖z‖ by a radius r, as ‖z‖ ≤ r and Σ αᵢ·r·log(r/uᵢ) ≤ 0, so
// that no weight is divided. The dual cone is ‖z‖ ≤ σr and Σ αᵢr·log(αᵢr/uᵢ) ≤ 0.
func (t *Translation) splitPower(parts *coneParts, from origin, cone programme.Cone, members []form) {
	radius := columnForm(t.width)
	t.width++
	mean, ball := entropy{origin: from}, norm{origin: from, head: radius, tail: members[len(cone.Weights):]}
	if cone.Kind == programme.DualPower {
		ball.head = nil
	}
	for i, weight := range cone.Weights {
		term := entropyTerm{weight, radius, members[i]}
		if cone.Kind == programme.DualPower {
			term = entropyTerm{1, radius.times(weight), members[i]}
			ball.head = ball.head.plus(term.a)
		}
		mean.terms = append(mean.terms, term)
	}
	parts.norms, parts.power = append(parts.norms, ball), append(parts.power, mean)
}

func (t *Translation) addNorms(name string, norms []norm) {
	if norms == nil {
		return
	}
	var heads, tails []form
	var groups []float64
	var entries []entry
	for k, n := range norms {
		tail := n.tail
		if len(tail) == 0 {
			tail = []form{nil}
		}
		heads, tails = append(heads, n.head), append(tails, tail...)
		groups = append(groups, slices.Repeat([]float64{float64(k + 1)}, len(tail))...)
		entries = append(entries, entry{n.origin, func(at point, price float64, add func(int, float64)) { t.shareNorm(n, at, price, add) }})
	}
	t.add(name, fmt.Sprintf("norm(%s, 2, by=%s) <= %s", t.affine("V", tails), t.define("cone", groups), t.affine("T", heads)), entries)
}

// shareNorm prices each row by the gradient of ‖tail‖ − head: to raise a row's right-hand side is to lower its value.
func (t *Translation) shareNorm(n norm, at point, price float64, add func(int, float64)) {
	head := t.awayFromTip(n.head, at)
	if n.kind == ofRow {
		add(n.index, price*n.rowScale/(2*head))
		return
	}
	n.head.share(-price, add)
	for _, f := range n.tail {
		f.share(price*t.value(f, at.x)/head, add)
	}
}

// awayFromTip returns the value of a form that is positive except at a cone's tip, and NaN there.
func (t *Translation) awayFromTip(f form, at point) float64 {
	if value := t.value(f, at.x); value > tipShare*at.largest {
		return value
	}
	return math.NaN()
}

func (t *Translation) addEntropies(name string, entropies []entropy) {
	if entropies == nil {
		return
	}
	var as, bs, limits []form
	var weights, groups []float64
	var entries []entry
	for k, e := range entropies {
		for _, term := range e.terms {
			as, bs = append(as, term.a), append(bs, term.b)
			weights, groups = append(weights, term.weight), append(groups, float64(k+1))
		}
		limits = append(limits, e.limit)
		entries = append(entries, entry{e.origin, func(at point, price float64, add func(int, float64)) { t.shareEntropy(e, at, price, add) }})
	}
	text := fmt.Sprintf("rel_entr(%s, %s)", t.affine("A_"+name, as), t.affine("B_"+name, bs))
	if len(weights) > len(entropies) || slices.ContainsFunc(weights, func(weight float64) bool { return weight != 1 }) {
		text = fmt.Sprintf("sum(%s .* %s, by=%s)", t.define("weight_"+name, weights), text, t.define("cone_"+name, groups))
	}
	limit := "0"
	if slices.ContainsFunc(limits, func(f form) bool { return f != nil }) {
		limit = t.affine("C_"+name, limits)
	}
	t.add(name, text+" <= "+limit, entries)
}

func (t *Translation) shareEntropy(e entropy, at point, price float64, add func(int, float64)) {
	e.limit.share(-price, add)
	for _, term := range e.terms {
		ratio := t.awayFromTip(term.a, at) / t.value(term.b, at.x)
		term.a.share(price*term.weight*(math.Log(ratio)+1), add)
		term.b.share(-price*term.weight*ratio, add)
	}
}
