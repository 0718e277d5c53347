package autodiff

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/exact"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
)

// slopeFinder finds the slope of each node along a direction, without rounding. The slope of an
// entry that is not affine along the direction is NaN, and so is one that no float64 holds.
type slopeFinder struct {
	direction []float64
	known     map[*ir.Node]*slopes
}

// slopes has a sum for a scalar, and entries for a vector.
type slopes struct {
	sum     exact.Sum
	entries []float64
}

func (e *evaluator) AddSlope(slope *exact.Sum, direction []float64, multipliers, weights [][]float64) bool {
	f, still := slopeFinder{direction, map[*ir.Node]*slopes{}}, true
	slope.AddScaled(1, &f.of(e.root.Args[0]).sum)
	for k, rows := range e.root.Args[1:] {
		var sum exact.Sum
		for i, entry := range f.of(rows).entries {
			if still = still && (entry == 0 || weights[k][i] == 0); multipliers[k][i] != 0 {
				sum.AddProduct(multipliers[k][i], entry)
			}
		}
		linear.SumExactly(&sum, rows.Split)
		slope.AddScaled(1, &sum)
	}
	return e.split.All(still && !slope.Poisoned())
}

func (f slopeFinder) of(node *ir.Node) *slopes {
	if f.known[node] == nil {
		s := &slopes{entries: make([]float64, node.N)}
		switch node.Op {
		case ir.Linear:
			f.linear(s, node)
		case ir.Sum:
			if node.Groups != nil {
				f.sumByGroups(s.entries, node)
				break
			}
			for i, entry := range f.of(node.Args[0]).entries {
				if weight := node.Weights.At(i); weight != 0 && entry != 0 {
					s.sum.AddProduct(weight, entry)
				}
			}
			linear.SumExactly(&s.sum, node.Args[0].Split)
			s.entries[0] = asFloat(&s.sum)
		case ir.Choice:
			s = f.of(node.Args[0])
		default:
			if f.function(s.entries, node); node.Extent == linear.Single {
				s.sum.Add(s.entries[0])
			}
		}
		f.known[node] = s
	}
	return f.known[node]
}

func asFloat(sum *exact.Sum) float64 {
	var rest exact.Sum
	value := linear.PreciseSum(sum.Parts())
	if len(sum.Parts()) > 1 {
		rest.AddScaled(1, sum)
		if rest.Add(-value); !rest.IsZero() {
			return math.NaN()
		}
	}
	return value
}

func (f slopeFinder) linear(s *slopes, node *ir.Node) {
	if node.IsAffine() && node.Extent != linear.Single && node.Map.ApplyExactly(s.entries, f.direction) {
		return
	}
	add, terms := node.Map.ExactRows(f.direction), make([]*slopes, len(node.Terms))
	for k, term := range node.Terms {
		terms[k] = f.of(term.Node)
	}
	for i := range s.entries {
		s.sum.Reset()
		add(&s.sum, i)
		for k, term := range node.Terms {
			if weight := term.Weight.At(i); weight != 0 && term.Node.Extent == linear.Single {
				s.sum.AddScaled(weight, &terms[k].sum)
			} else if weight != 0 {
				s.sum.AddProduct(weight, terms[k].entries[i])
			}
		}
		s.entries[i] = asFloat(&s.sum)
	}
}

func (f slopeFinder) sumByGroups(dst []float64, node *ir.Node) {
	entries := f.of(node.Args[0]).entries
	starts, members := node.Groups.Members()
	for group := range dst {
		var sum exact.Sum
		for _, i := range members[starts[group]:starts[group+1]] {
			if weight := node.Weights.At(int(i)); weight != 0 {
				sum.AddProduct(weight, entries[i])
			}
		}
		dst[group] = asFloat(&sum)
	}
}

// function handles the nodes that are affine only where their arguments stand still or, for a
// maximum or log_sum_exp, move together.
func (f slopeFinder) function(dst []float64, node *ir.Node) {
	first, last := f.of(node.Args[0]).entries, f.of(node.Args[len(node.Args)-1]).entries
	switch node.Op {
	case ir.Quadratic:
		if slices.ContainsFunc(last, func(entry float64) bool { return entry != 0 }) {
			dst[0] = math.NaN()
		}
	case ir.Reduce:
		if node.Translates && node.Groups != nil && node.Groups.RunLength() > 0 {
			commonChanges(dst, first, node.Groups.RunLength())
			return
		}
		groups, apart := node.Grouping(), make([]float64, len(first))
		if node.Translates {
			copy(dst, groups.Max(first, nil))
		}
		for i, entry := range first {
			apart[i] = math.Abs(entry - dst[groups.At(i)])
		}
		for group, sum := range groups.Sum(apart, nil) {
			if sum != 0 {
				dst[group] = math.NaN()
			}
		}
	case ir.SoftMaximum:
		groups := node.Grouping()
		copy(dst, groups.Max(first, nil))
		for i, entry := range first {
			if group := groups.At(i); entry != dst[group] || last[group] != 0 {
				dst[group] = math.NaN()
			}
		}
	case ir.RiskSum:
		events := node.Weights.Sum(node.Args[0].Extent)
		if dst[0] = events * first[0]; slices.Min(first) != slices.Max(first) || math.FMA(events, first[0], -dst[0]) != 0 {
			dst[0] = math.NaN()
		}
	case ir.Joint:
		for _, arg := range node.Args {
			for i, entry := range f.of(arg).entries {
				if entry != 0 {
					dst[i] = math.NaN()
				}
			}
		}
	case ir.Curve, ir.Join, ir.Perspective, ir.PowerProduct:
		for i := range dst {
			if dst[i] = first[i]; first[i] != last[i] || node.Op != ir.Join && first[i] != 0 {
				dst[i] = math.NaN()
			}
		}
	default:
		linear.Uniform(math.NaN()).Expand(dst, 0)
	}
}

// commonChanges sets dst to the one change that each run has throughout, or to NaN.
func commonChanges(dst, changes []float64, length int) {
	for run := range dst {
		dst[run] = changes[run*length]
		for _, change := range changes[run*length:][:length] {
			if change != dst[run] {
				dst[run] = math.NaN()
			}
		}
	}
}
