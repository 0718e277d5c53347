// Paper runs the experiments of "Local Curvature Descent" (Richtárik, Giancola, Lubczyk and
// Yadav, 2024). It prints the iteration counts as Markdown, and draws the figures on one page.
//
//	go run ./examples/paper [flags] FOLDER
//
// docs/paper.md lists the files that the folder should have, and discusses the results.
package main

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"os"

	"github.com/local-curvature/lcdc/internal/compare"
	"github.com/local-curvature/lcdc/internal/page"
)

func main() {
	options := compare.Options{Methods: methods}
	out := flag.String("out", "paper.html", "draw the figures in this `file`")
	flag.Float64Var(&options.Tolerance, "tol", 1e-8, "the relative `error` to reach")
	flag.IntVar(&options.MaxIterations, "max-iter", 10000, "stop each method after `N` iterations")
	flag.Parse()
	if err := run(flag.Args(), *out, options); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(2)
	}
}

// run goes on past missing files, so that part of the data gives part of the figures.
func run(args []string, out string, options compare.Options) error {
	if len(args) != 1 {
		return errors.New("usage: go run ./examples/paper [-out FILE] [-tol ERROR] [-max-iter N] FOLDER")
	}
	if _, err := os.ReadDir(args[0]); err != nil {
		return err
	}
	figures := page.Page{
		Title:    "The experiments of Local Curvature Descent",
		Subtitle: "After Richtárik, Giancola, Lubczyk and Yadav (2024). Every method starts at 0, and all but auto are given f*.",
	}
	var failures error
	for _, e := range experiments {
		var outcomes []outcome
		for _, dataset := range e.datasets {
			found, err := e.run(context.Background(), args[0], dataset, options)
			if failures = errors.Join(failures, err); err == nil {
				outcomes, figures.Sections = append(outcomes, found...), append(figures.Sections, e.figures(found))
			}
		}
		if outcomes != nil {
			fmt.Printf("### %s\n\n%s\n", e.title, markdown(iterationTable(outcomes)))
		}
	}
	if figures.Sections == nil {
		return failures
	}
	return errors.Join(failures, save(&figures, out))
}

func save(figures *page.Page, path string) error {
	var html bytes.Buffer
	if err := figures.Write(&html); err != nil {
		return err
	}
	return os.WriteFile(path, html.Bytes(), 0o644)
}
