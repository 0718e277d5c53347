package tree

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/matrix"
)

// A Tail is the number base + sign·exp(log). It keeps what 1 + exp(t) rounds away, and what
// exp(t) cannot hold, until a logarithm or a quotient brings it back into range.
type Tail struct{ base, sign, log float64 }

// Tails returns the entries of a computed node as Tails, given those of the arguments that have
// them, or nil if its operation does not keep them. It corrects the node's values where they
// are logarithms, or may come from an overflow or an underflow.
func (n *Node) Tails(args [][]Tail) []Tail {
	at := func(k, i int) Tail {
		if args[k] == nil {
			return Tail{base: entry(n.Args[k].Values, i)}
		}
		return args[k][min(i, len(args[k])-1)]
	}
	rule := n.tailRule(at)
	if rule == nil {
		return nil
	}
	tails := make([]Tail, len(n.Values))
	n.Values = slices.Clone(n.Values)
	for i, plain := range n.Values {
		if tails[i] = rule(i); n.Curve == atom.Log || plain-plain != 0 || plain == 0 && tails[i].base == 0 {
			n.Values[i] = tails[i].value()
		}
	}
	return tails
}

// StartsTail reports whether a node has Tails though its arguments have none.
func (n *Node) StartsTail() bool {
	// With an exponent this large, a power of a number is an exponential rather than a polynomial.
	const steep = 16
	isSteep := func(exponent float64) bool { return math.Abs(exponent) > steep }
	return n.Op == Curve && (n.Curve == atom.Exp || n.Curve == atom.Sigmoid) ||
		n.Op == Pow && len(n.Args[0].Values) == 1 && slices.ContainsFunc(n.Args[1].Values, isSteep)
}

func (n *Node) tailRule(at func(arg, i int) Tail) func(i int) Tail {
	total := func(count int, term func(k int) Tail) (sum Tail) {
		for k := range count {
			sum = sum.plus(term(k))
		}
		return sum
	}
	switch n.Op {
	case Same, Choice, Slice:
		return func(i int) Tail { return at(0, n.From+i) }
	case Add:
		return func(i int) Tail {
			return total(len(n.Args), func(k int) Tail { return at(k, i).times(Tail{base: n.Signs[k]}) })
		}
	case Mul:
		return func(i int) Tail { return at(0, i).times(at(1, i)) }
	case Div:
		return func(i int) Tail { return at(0, i).over(at(1, i)) }
	case Pow:
		return func(i int) Tail { return at(0, i).power(at(1, i).value()) }
	case Gather:
		return func(i int) Tail {
			if position := n.Positions.At(i); position != matrix.Nowhere {
				return at(0, position)
			}
			return Tail{}
		}
	case Sum:
		if n.Groups == nil {
			return func(int) Tail { return total(len(n.Args[0].Values), func(k int) Tail { return at(0, k) }) }
		}
		starts, members := n.Groups.Members()
		return func(g int) Tail {
			return total(starts[g+1]-starts[g], func(k int) Tail { return at(0, int(members[starts[g]+k])) })
		}
	case Dot:
		return func(int) Tail {
			return total(len(n.Args[0].Values), func(k int) Tail { return at(0, k).times(at(1, k)) })
		}
	case MatVec:
		m := n.Args[0].Matrix
		source := m.Source
		if m.Transposed {
			source = source.Transposed()
		}
		whole := source.Whole()
		return func(i int) (sum Tail) {
			whole.EachEntry(i, func(j int, value float64) { sum = sum.plus(at(1, j).times(Tail{base: m.Scale * value})) })
			return sum
		}
	case Curve:
		if rule := n.curveRule(); rule != nil {
			return func(i int) Tail { return rule(at(0, i)) }
		}
	}
	return nil
}

func (n *Node) curveRule() func(Tail) Tail {
	switch n.Curve {
	case atom.Exp:
		return Tail.exp
	case atom.Log:
		return Tail.logarithm
	case atom.Sigmoid:
		one := Tail{base: 1}
		return func(t Tail) Tail { return one.over(one.plus(t.times(Tail{base: -1}).exp())) }
	case atom.Sqrt:
		return func(t Tail) Tail { return t.power(0.5) }
	case atom.Square:
		return func(t Tail) Tail { return t.times(t) }
	}
	return nil
}

// IsFinite reports whether t is a number, however large.
func (t Tail) IsFinite() bool { return t.base-t.base == 0 && (t.sign == 0 || t.log-t.log == 0) }

func (t Tail) value() float64 {
	if t.sign == 0 {
		return t.base
	}
	return t.base + t.sign*math.Exp(t.log)
}

// exponential writes a number without a base.
func exponential(x float64) Tail {
	if x == 0 {
		return Tail{}
	}
	return Tail{0, math.Copysign(1, x), math.Log(math.Abs(x))}
}

func (t Tail) rest() Tail { return Tail{0, t.sign, t.log} }

// merged moves the base into the exponential.
func (t Tail) merged() Tail { return exponential(t.base).plus(t.rest()) }

func (t Tail) plus(u Tail) Tail {
	if t.sign == 0 || u.sign != 0 && u.log > t.log {
		t, u = u, t
	}
	switch t.base += u.base; {
	case u.sign == t.sign && u.sign != 0:
		t.log += math.Log1p(math.Exp(u.log - t.log))
	case u.sign != 0 && u.log == t.log:
		t.sign, t.log = 0, 0
	case u.sign != 0 && t.log-u.log < math.Ln2:
		t.log += math.Log(-math.Expm1(u.log - t.log))
	case u.sign != 0:
		t.log += math.Log1p(-math.Exp(u.log - t.log))
	}
	return t
}

func (t Tail) times(u Tail) Tail {
	product := func(a, b Tail) Tail {
		if a.sign*b.sign != 0 && a.log+b.log != 0 {
			return Tail{0, a.sign * b.sign, a.log + b.log}
		}
		return Tail{base: a.sign * b.sign}
	}
	sum := Tail{base: t.base * u.base}.plus(product(t, u))
	return sum.plus(product(exponential(t.base), u)).plus(product(t, exponential(u.base)))
}

// over scales the larger part of u to 1, and then uses 1/(1 + e) = 1 − e/(1 + e).
func (t Tail) over(u Tail) Tail {
	if u.sign == 0 {
		return t.times(Tail{base: 1 / u.base})
	}
	larger, smaller := exponential(u.base), u.rest()
	scale := Tail{base: 1 / u.base}
	if u.base == 0 || u.log > larger.log {
		larger, smaller, scale = smaller, larger, Tail{0, u.sign, -u.log}
	}
	log := smaller.log - larger.log
	sign := smaller.sign * larger.sign
	return t.times(scale).times(Tail{1, -sign, log - math.Log1p(sign*math.Exp(log))})
}

func (t Tail) power(p float64) Tail {
	switch {
	case p == -1:
		return Tail{base: 1}.over(t)
	case t.merged().sign > 0:
		return Tail{base: p * t.logarithm().base}.exp()
	}
	return Tail{base: math.Pow(t.value(), p)}
}

// exp keeps 1 apart for a small argument, as expm1 does.
func (t Tail) exp() Tail {
	x := t.value()
	switch {
	case math.IsInf(x, 0):
		return Tail{base: math.Exp(x)}
	case math.Abs(x) >= 1:
		return Tail{0, 1, x}
	}
	small := t.merged()
	if x != 0 {
		small.log += math.Log(math.Expm1(x) / x)
	}
	return Tail{base: 1}.plus(small)
}

func (t Tail) logarithm() Tail {
	whole := t.merged()
	if whole.sign <= 0 {
		return Tail{base: math.Log(whole.sign)}
	}
	return Tail{base: whole.log}
}
