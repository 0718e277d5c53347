// Methods adds three stochastic methods to the solver, by its exported names alone: SGD, the
// stochastic Polyak step and a stochastic LCD2. It prints the passes over the data that each
// takes to a millionth of the starting error, or in brackets the share that it reached.
//
//	go run ./examples/methods [-passes 50] [-seeds 5] [FOLDER]
//
// The folder holds the LIBSVM files of the paper. Without one, the data is synthetic.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"strings"

	"github.com/local-curvature/lcdc/dsl"
)

func main() {
	log.SetFlags(0)
	var s study
	flag.IntVar(&s.passes, "passes", 50, "the most passes over the data")
	flag.IntVar(&s.seeds, "seeds", 5, "the runs of each method, whose median counts")
	flag.Parse()
	if flag.NArg() > 1 {
		log.Fatal("give at most one folder, after the flags")
	}
	if err := s.print(context.Background(), flag.Arg(0)); err != nil {
		log.Fatal(err)
	}
}

// dataset is a statement that defines A and y, or else options that do.
type dataset struct {
	name, statement string
	options         dsl.Options
	experiments     []experiment
}

func datasets(ctx context.Context, folder string) []dataset {
	if folder == "" {
		return []dataset{{name: "synthetic", options: dsl.Options{Values: synthetic()}, experiments: regressions}}
	}
	var all []dataset
	files := dsl.Options{Load: dsl.Files(ctx, folder)}
	for _, name := range []string{"housing", "housing_scale", "mpg_scale"} {
		all = append(all, dataset{name, fmt.Sprintf("data A, y = load(%q)\n", name), files, regressions})
	}
	for _, name := range []string{"a2a", "mushrooms"} {
		all = append(all, dataset{name, fmt.Sprintf("data A, y = load(%q, positive=1)\n", name), files, classifications})
	}
	return all
}

func (s study) print(ctx context.Context, folder string) error {
	if s.passes < 1 || s.seeds < 1 {
		return errors.New("-passes and -seeds must be at least 1")
	}
	fmt.Printf("| data | loss | %s |\n|%s\n", strings.Join(columns, " | "), strings.Repeat(" --- |", 2+len(columns)))
	for _, data := range datasets(ctx, folder) {
		for _, e := range data.experiments {
			problem, err := dsl.Compile(data.statement+e.text, data.options)
			if err != nil {
				return err
			}
			scores, err := s.measure(ctx, problem, e.batchSize)
			if err != nil {
				return fmt.Errorf("%s, %s: %w", data.name, e.name, err)
			}
			cells := []string{data.name, e.name}
			for _, score := range scores {
				cells = append(cells, score.String())
			}
			fmt.Printf("| %s |\n", strings.Join(cells, " | "))
		}
	}
	return nil
}
