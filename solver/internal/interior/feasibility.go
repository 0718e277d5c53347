package interior

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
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
// is above 0, with or without a proof.
func (j *judge) adopt(aside *run.Run, status run.Status, search *finisher, weights [][]float64) *conflict {
	const visible = 1e-6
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
	c := &conflict{bounds: aside.BoundMultipliers}
	for _, of := range weights {
		c.constraints = append(c.constraints, make([]float64, len(of)))
	}
	z := search.here
	restored, _ := search.original(search.priced.x, search.priced.u, true) // the presolve may have made a domain a bound
	for k, rows := range z.Source.Rows {
		for i := 0; i < rows.N && rows.Role != model.InCone; i++ {
			u := search.priced.u[z.Places[k]+i]
			if rows.Role == model.Kink && math.Abs(u) > visible*weights[rows.Of][i] {
				c.constraints[rows.Of][i] = u
			}
			c.domain = c.domain || rows.Role == model.Domain && restored[z.Places[k]+i] != 0
		}
	}
	return c
}

// conflict holds multipliers that are not 0 where an entry takes part.
type conflict struct {
	constraints [][]float64
	bounds      []float64
	domain      bool
}

// names lists the parts of the conflict, for a note.
func (c *conflict) names(r *run.Run) (names []string) {
	name := func(involved bool, text string) {
		if !r.Split.All(!involved) && !slices.Contains(names, text) {
			names = append(names, text)
		}
	}
	for k, u := range c.constraints {
		name(kernel.AbsSum(u) > 0, r.Constraints[k])
	}
	name(c.domain, "the domain of a function")
	for _, v := range r.Variables {
		name(kernel.AbsSum(c.bounds[v.Offset:][:v.Length]) > 0, "the bounds on "+v.Name)
	}
	return names
}
