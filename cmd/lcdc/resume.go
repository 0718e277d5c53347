package main

import (
	"encoding/json"
	"errors"
	"io"
	"math"
	"os"
	"time"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/outfile"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
)

// checkpoint saves the best point now and then.
type checkpoint struct {
	file *outfile.File
	next time.Time
}

func (c *checkpoint) due() bool { return c.file != nil && time.Now().After(c.next) }

// save waits longer after a slow write, so that saving takes a small share of the time.
func (c *checkpoint) save(result *resultfile.Result) error {
	const interval, share = time.Second, 20
	started := time.Now()
	err := c.file.Write(func(w io.Writer) error { return resultfile.WriteJSON(w, result) })
	c.next = time.Now().Add(max(interval, share*time.Since(started)))
	return err
}

// saveIterate writes the result that an interruption would give now. A failure does not
// stop the solve, whose result may still reach the user another way.
func (j *solveJob) saveIterate(problem *dsl.Problem, it solver.Iterate, seconds resultfile.Seconds) {
	seconds.Solve = it.Elapsed.Seconds()
	best := &solver.Result{
		Status: solver.Interrupted, Method: j.settings.Method, X: it.Best,
		Objective: it.BestObjective, Gap: math.Inf(1), Iterations: it.Iteration,
	}
	if m, err := problem.Model(); err != nil || len(m.Constraints) > 0 {
		best.Violation = math.NaN() // not measured on the way
	}
	if err := j.checkpoint.save(j.describe(problem, best, seconds)); err != nil {
		j.note(err.Error())
	}
}

// readStart reads the file of --x0 and reserves that of --checkpoint. They may be the same,
// since a checkpoint only ever improves on the start.
func (j *solveJob) readStart() (start *resultfile.Solution, err error) {
	if j.rank != 0 {
		return nil, nil
	}
	if j.flags.start != "" {
		if start, err = j.readSolution(j.flags.start); err != nil {
			return nil, err
		}
	}
	if sameFile(j.flags.start, j.flags.checkpoint) {
		j.files.Release(j.flags.start)
	}
	j.checkpoint.file, err = j.output("--checkpoint", j.flags.checkpoint)
	if j.checkpoint.file != nil && j.checkpoint.file.IsCSV() {
		return nil, errors.New("--checkpoint writes JSON, which is what --x0 reads\nGive it a name that ends in .json")
	}
	return start, err
}

func sameFile(first, second string) bool {
	a, errA := os.Stat(first)
	b, errB := os.Stat(second)
	return errA == nil && errB == nil && os.SameFile(a, b)
}

// startFactors gives every rank the levels of the start, so that the data is encoded as it was then.
func (j *solveJob) startFactors(start *resultfile.Solution) (factors resultfile.Factors, err error) {
	if j.flags.start == "" {
		return nil, nil
	}
	encoded, err := j.fromFirstRank(func() ([]byte, error) { return json.Marshal(start.Factors) })
	if err != nil {
		return nil, err
	}
	err = json.Unmarshal(encoded, &factors)
	return factors, err
}

// startPoint gives every rank the start that the first one has read.
func (j *solveJob) startPoint(start *resultfile.Solution) (x []float64, err error) {
	if j.flags.start == "" {
		return nil, nil
	}
	variables := j.problem.Variables()
	if j.rank == 0 {
		var lacking []string
		x, lacking, err = start.Start(variables)
		for _, entries := range lacking {
			j.note(start.File + " has no value for " + entries + ", so the start has 0 there")
		}
	} else {
		x = make([]float64, dimension(variables))
	}
	if err == nil && j.group != nil {
		j.group.Sum(x)
	}
	return x, err
}

func dimension(variables []dsl.Variable) (dim int) {
	for _, v := range variables {
		dim += v.Length
	}
	return dim
}
