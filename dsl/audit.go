package dsl

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/tree"
)

// effort is how densely an audit samples the argument, and how many parameter sets it tries. A
// function of several arguments is sampled along lines, and one of a vector or row for some lengths.
type effort struct {
	density, parameterSets, lines int
	lengths                       []int
}

var (
	quickAudit    = effort{density: 4, parameterSets: 4, lines: 2, lengths: []int{3}}
	thoroughAudit = effort{density: 30, parameterSets: 24, lines: 3, lengths: []int{2, 3, 5}}
)

// lineDensity is enough on each of the many lines of a function of several arguments.
const lineDensity = 6

// CheckExtension tests the derivatives and the claims of every loss and rule, on far more
// points than [Compile] samples. A broken claim is a *curvature.ExtensionError that holds
// the counterexample.
func CheckExtension(extension curvature.Extension) (err error) {
	defer diagnose.Catch(&err)
	curves, rules, err := adapt(extension)
	if err != nil {
		return err
	}
	for _, curve := range curves {
		for _, width := range thoroughAudit.lengths {
			if err == nil && curve.Rowwise {
				err = auditLoss(curve, width, thoroughAudit)
			}
		}
	}
	return cmp.Or(err, auditAll(curves, rules, thoroughAudit))
}

// auditAll leaves out the losses of rows, which are sampled once their width is known.
func auditAll(curves []*atom.Curve, rules []*rule, e effort) error {
	for _, curve := range curves {
		if curve.Rowwise {
			continue
		}
		if err := auditLoss(curve, len(curve.Arguments), e); err != nil {
			return err
		}
	}
	for _, r := range rules {
		for _, values := range samples(r.parameters, 0, e.parameterSets) {
			if err := r.audit(values, e); err != nil {
				return err
			}
		}
	}
	return nil
}

func auditLoss(curve *atom.Curve, width int, e effort) error {
	if curve.Joint {
		e.parameterSets /= 4 // each takes several lines
	}
	for _, parameters := range samples(curve.Parameters, width, e.parameterSets) {
		if err := audit(curve, width, parameters, e); err != nil {
			return err
		}
	}
	return nil
}

// audit samples a loss of width arguments for one set of parameters.
func audit(curve *atom.Curve, width int, parameters []float64, e effort) error {
	if !curve.Joint {
		return auditCurve(curve, parameters, e, "", "List it in the Kinks of the loss, as an expression in the parameters.")
	}
	e.density = min(e.density, lineDensity)
	for _, line := range curve.Lines(width, parameters, e.lines) {
		if err := auditCurve(line.Curve, parameters, e, line.String()+", ", "A loss of several arguments must be differentiable."); err != nil {
			return err
		}
	}
	return nil
}

func auditCurve(curve *atom.Curve, parameters []float64, e effort, where, remedy string) error {
	if facts := curve.Facts(nil); facts.Convex || facts.Concave {
		kink, err := atom.FindKink(context.Background(), curve, parameters, e.density)
		if err != nil {
			return err
		}
		if kink != nil {
			found := fmt.Sprintf("%sat t = %.9g its slope jumps from %.6g to %.6g", where, kink.At, kink.Before, kink.After)
			if len(parameters) > 0 {
				found += fmt.Sprintf(", with parameters %v", parameters)
			}
			return invalid(curve.Origin, "%s has a kink that it does not declare: %s\n%s", curve.Name, found, remedy)
		}
	}
	violation, err := atom.Audit(context.Background(), curve, parameters, e.density)
	if violation != nil {
		return invalid(curve.Origin, "%s breaks its claim that %s: %s%s", curve.Name, violation.Claim, where, violation.Counterexample)
	}
	return err
}

// auditUse samples the claims at the extremes of the parameters that a problem really has.
func (l *library) auditUse(curve *atom.Curve, width int, parameters []*tree.Node, place diagnose.Place) {
	var least, greatest []float64
	for _, p := range parameters {
		lo, hi := p.Vec().Bounds(p.Split)
		least, greatest = append(least, lo), append(greatest, hi)
	}
	for _, values := range slices.CompactFunc([][]float64{least, greatest}, slices.Equal) {
		use := fmt.Sprint(curve.Name, width, values)
		if _, passed := l.audited.Load(use); passed {
			continue
		}
		if err := audit(curve, width, values, quickAudit); err != nil {
			place.FailWith(err)
		}
		l.audited.Store(use, true)
	}
}

// samples spreads sets of parameters over the inside of their ranges. width is that of a row.
func samples(parameters []atom.Parameter, width, count int) [][]float64 {
	if len(parameters) == 0 {
		count = 1
	}
	sets := make([][]float64, count)
	for i := range sets {
		for k, p := range parameters {
			_, share := math.Modf(0.3 + float64(i)*math.Sqrt(float64(2+3*k*k+k)))
			lo, hi := p.Allowed.Lo, p.Allowed.Hi
			switch reach := 10 * share * share; {
			case p.Index:
				sets[i] = append(sets[i], float64(1+i%width))
			case hi-lo < 1e6:
				sets[i] = append(sets[i], lo+share*(hi-lo))
			case lo > -1e6:
				sets[i] = append(sets[i], lo+reach)
			case hi < 1e6:
				sets[i] = append(sets[i], hi-reach)
			default:
				sets[i] = append(sets[i], 10*share-5)
			}
		}
	}
	return sets
}
