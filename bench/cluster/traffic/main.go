// Command traffic solves a problem on the ranks of mpirun, and prints as JSON what the first
// rank gives to collective calls during the solve. Build it with -tags mpi.
package main

import (
	"context"
	"encoding/json"
	"flag"
	"log"
	"os"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/dataset"
	"github.com/local-curvature/lcdc/internal/operand"
	"github.com/local-curvature/lcdc/solver"
)

var (
	method        = flag.String("method", "auto", "the method")
	maxIterations = flag.Int("max-iter", 0, "the most iterations")
)

func main() {
	if flag.Parse(); flag.NArg() != 1 {
		log.Fatal("usage: traffic [flags] PROBLEM")
	}
	err := run(context.Background(), flag.Arg(0))
	if err == nil {
		err = cluster.Leave()
	}
	if err != nil {
		log.Print(err)
		cluster.Abort(1)
	}
}

func run(ctx context.Context, path string) error {
	problem, err := compile(ctx, path)
	if err != nil {
		return err
	}
	callsBefore, bytesBefore := cluster.Traffic()
	result, err := solver.Solve(ctx, problem, solver.Settings{Method: solver.Method(*method), MaxIterations: *maxIterations})
	if rank, _ := cluster.Launched(); err != nil || rank != 0 {
		return err
	}
	calls, bytes := cluster.Traffic()
	return json.NewEncoder(os.Stdout).Encode(map[string]any{
		"iterations": result.Iterations, "unknowns": len(result.X), "calls": calls - callsBefore, "bytes": bytes - bytesBefore,
	})
}

func compile(ctx context.Context, path string) (*dsl.Problem, error) {
	group, err := cluster.Join()
	if err != nil {
		return nil, err
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return dsl.Compile(string(text), dsl.Options{Name: path, Load: func(source dsl.DataSource) ([]any, error) {
		data, err := dataset.Load(ctx, dataset.Request{Path: source.Path, Options: source.Options, Targets: 1, Group: group})
		if err != nil {
			return nil, err
		}
		return operand.Of(data), nil
	}})
}
