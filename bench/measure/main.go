// Measure times lcdc on data that is already in memory, and prints the figures as JSON.
// bench/run calls it.
//
//	measure -problem FILE [flags] solve|again|kernels|iterations
package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"runtime"
	"runtime/pprof"
	"time"
)

var jobs = map[string]func(w *workload, runs int) (any, error){
	"solve":      timeSolve,
	"again":      timeAgain,
	"kernels":    timeKernels,
	"iterations": timeIterations,
}

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "measure:", err)
		os.Exit(2)
	}
}

func run() error {
	w := &workload{values: map[string]any{}}
	flag.StringVar(&w.name, "problem", "", "the problem `file`")
	data := flag.String("data", "", "A and b: a LIBSVM `file`, or a .npy file whose last column is b")
	positive := flag.String("positive", "", "the `label` that becomes +1")
	flag.Func("array", "further data, as `NAME=FILE`", w.addArray)
	flag.Func("lambda", "the `weight` of the penalty; repeat it for a path", w.addLambda)
	flag.StringVar(&w.changing, "changing", "", "the `name` of the array whose rows the job again takes in turn")
	flag.Float64Var(&w.tolerance, "tol", 1e-8, "the relative gap to prove")
	runs := flag.Int("runs", 7, "how many runs to take the best of")
	profile := flag.String("cpuprofile", "", "write a CPU profile of the runs, without the loading, to this `file`")
	flag.Parse()
	job := jobs[flag.Arg(0)]
	if job == nil || flag.NArg() != 1 || w.name == "" || *runs < 1 {
		return errors.New("usage: measure -problem FILE [flags] solve|again|kernels|iterations")
	}
	source, err := os.ReadFile(w.name)
	if w.source = string(source); err == nil && *data != "" {
		err = w.addTable(*data, *positive)
	}
	if err != nil {
		return err
	}
	stop, err := startProfile(*profile)
	if err != nil {
		return err
	}
	figures, err := job(w, *runs)
	if err := errors.Join(err, stop()); err != nil {
		return err
	}
	return json.NewEncoder(os.Stdout).Encode(figures)
}

func startProfile(path string) (stop func() error, err error) {
	if path == "" {
		return func() error { return nil }, nil
	}
	file, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	return func() error {
		pprof.StopCPUProfile()
		return file.Close()
	}, pprof.StartCPUProfile(file)
}

// fastest returns the least time of several runs in seconds, since noise only ever adds. What
// takes over a second runs once.
func fastest(runs int, do func() error) (float64, error) {
	return fastestAfter(runs, func() error { return nil }, do)
}

// fastestAfter leaves out the time of a step before each run.
func fastestAfter(runs int, before, do func() error) (float64, error) {
	best := math.Inf(1)
	for run := 0; run == 0 || run < runs && best < 1; run++ {
		runtime.GC()
		if err := before(); err != nil {
			return 0, err
		}
		start := time.Now()
		if err := do(); err != nil {
			return 0, err
		}
		best = min(best, time.Since(start).Seconds())
	}
	return best, nil
}
