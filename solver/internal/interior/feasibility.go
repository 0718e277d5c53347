package interior

import (
	"math"

	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/solver/internal/run"
)

// searchFeasible minimises the sum of the violations, once. That gives a feasible point, or else the
// few entries that conflict. Unless there is a certificate already, a bound above 0 is to prove that they do.
func (j *judge) searchFeasible() run.Status {
	const tolerance, mostIterations = 1e-6, 200
	r := j.run
	if j.searched || len(r.Constraints) == 0 && j.certificate == nil {
		return ""
	}
	j.searched = true
	var c *conflict
	if len(r.Constraints) > 0 {
		weights := j.violationWeights()
		aside := r.Aside(r.Feasibility(weights), run.Limits{Tolerance: tolerance, MaxIterations: mostIterations})
		aside.Origin = r.Origin
		options := j.options
		options.Program, options.unproven = aside.Lift(options.Lifting), j.certificate != nil
		if options.Program.Quadratic || !j.options.Program.Quadratic {
			status, search := solve(aside, options)
			c = j.adopt(aside, status, search, weights)
		}
	}
	if r.Feasible(r.Best) && j.certificate == nil {
		return ""
	}
	if c == nil && j.certificate != nil {
		u, bounds := j.original(j.here.x, j.certificate, false)
		c = &conflict{constraints: j.here.OfConstraints(u, len(r.Constraints)), bounds: bounds[:r.Dim], domain: len(r.Constraints) == 0}
	}
	if c == nil {
		return ""
	}
	if len(c.names(r)) == 0 { // the presolve has hidden which take part
		for _, of := range c.constraints {
			linear.One.Expand(of, 0)
		}
	}
	r.Conflict, r.ConflictNames = r.Entries(c.constraints, c.bounds, false), c.names(r)
	return run.Infeasible
}

// violationWeights gives each entry of the constraints the length 1, in the units of the variables.
func (j *judge) violationWeights() [][]float64 {
	z, scales := j.here, j.method.scales
	weights := linear.Make(z.Rows())
	for i := range weights {
		columns, values := z.A.Row(i)
		squares := 0.0
		for k, column := range columns {
			squares += values[k] * values[k] / scales.Variables[column]
		}
		weights[i] = math.Sqrt(scales.Rows[i] / j.method.firstGap)
		if z.IsAbsent(i) && squares > 0 {
			weights[i] = 1 / math.Sqrt(squares*j.method.firstGap)
		}
	}
	return z.OfConstraints(weights, len(j.run.Constraints))
}

// adopt takes over the point and the bound of a search. It returns the conflict if the least violation
// is above 0, with or without a proof, unless the certificate's is more credible.
func (j *judge) adopt(aside *run.Run, status run.Status, search *finisher, weights [][]float64) *conflict {
	r := j.run
	if aside.Best.X == nil {
		return nil
	}
	found := r.Measure(aside.Best.X, nil)
	if !r.Feasible(found) {
		r.LeastViolation = max(r.LeastViolation, aside.Lower)
	}
	// A point that meets the constraints may yet lie outside the domain of the objective.
	isMet := r.Feasible(found) || aside.Best.Value <= 0
	if isMet && r.LeastViolation <= 0 || !status.Solved() || search.priced == nil {
		r.Consider(found, false)
		return nil
	}
	r.Keep(found)
	r.Latest = nil
	c, isBalanced := search.conflict(weights)
	if !isBalanced && j.certificate != nil {
		return nil
	}
	return c
}
