package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/outfile"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/report"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/internal/page"
	"github.com/local-curvature/lcdc/internal/text"
)

// reportFile is the page that --report asks for. A nil one takes nothing.
type reportFile struct {
	// file is nil on all ranks but the first.
	file *outfile.File
}

func registerReport(cmd *cobra.Command, path *string) {
	cmd.Flags().StringVar(path, "report", "", "write a page with plots to `FILE.html`")
	_ = cmd.MarkFlagFilename("report", "html")
}

func (a *app) reserveReport(path string) (*reportFile, error) {
	if path == "" {
		return nil, nil
	}
	file, err := a.output("--report", path)
	return &reportFile{file}, err
}

// write must be called on every rank, since the derivation needs the norms of shared matrices.
func (r *reportFile) write(problem *compiledProblem, layOut func(report.Problem) *page.Page) error {
	if r == nil {
		return nil
	}
	derivation, err := problem.Explain()
	if err != nil || r.file == nil {
		return err
	}
	source, err := text.Decode([]byte(problem.source))
	if err != nil {
		return err
	}
	described := report.Problem{Name: problem.options.Name, Source: string(source), Parameters: problem.Parameters(), Derivation: derivation}
	for _, input := range problem.options.Data {
		described.Inputs = append(described.Inputs, page.Fact{Name: strings.Join(input.Names, ", "), Value: displayName(input.Path)})
	}
	return r.file.Write(layOut(described).Write)
}

func (j *solveJob) reportResult(result *resultfile.Result) error {
	return j.report.write(j.problem, func(p report.Problem) *page.Page { return report.OfSolve(p, result, j.iterates) })
}

func (j *solveJob) reportSweep(sweep *resultfile.Sweep) error {
	return j.report.write(j.problem, func(p report.Problem) *page.Page { return report.OfSweep(p, sweep) })
}
