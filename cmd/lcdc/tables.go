package main

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/outfile"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/dsl"
)

// A tableFile is one of the files that --tables asks for.
type tableFile struct {
	*outfile.File
	subject resultfile.Subject
}

// reserveTables needs the compiled problem, whose names the files have.
func (j *solveJob) reserveTables() error {
	if j.flags.tables == "" || j.rank != 0 {
		return nil
	}
	subjects, err := j.problem.subjects()
	if err != nil {
		return err
	}
	taken := map[string]bool{}
	for _, subject := range subjects {
		file, err := j.output("--tables", filepath.Join(j.flags.tables, tableName(subject, taken)))
		if err != nil {
			return err
		}
		j.tables = append(j.tables, tableFile{file, subject})
	}
	return nil
}

// subjects gives a standard format two tables, since its names are many and need not be fit for files.
func (p *compiledProblem) subjects() (subjects []resultfile.Subject, err error) {
	if p.translation != nil {
		return []resultfile.Subject{{}, {IsConstraint: true}}, nil
	}
	for _, v := range p.Variables() {
		subjects = append(subjects, resultfile.Subject{Name: v.Name})
	}
	file, err := dsl.Parse(p.options.Name, p.source)
	if err != nil {
		return nil, err
	}
	for _, statement := range file.Statements {
		if constraint, ok := statement.(*ast.Constraint); ok && constraint.Name != nil {
			subjects = append(subjects, resultfile.Subject{Name: constraint.Name.Text, IsConstraint: true})
		}
	}
	return subjects, nil
}

// tableName numbers a name that is taken in any case, as some file systems see it.
func tableName(subject resultfile.Subject, taken map[string]bool) string {
	switch {
	case subject.Name == "" && subject.IsConstraint:
		return "constraints.csv"
	case subject.Name == "":
		return "variables.csv"
	}
	name := subject.Name
	for n := 2; taken[strings.ToLower(name)]; n++ {
		name = fmt.Sprintf("%s-%d", subject.Name, n)
	}
	taken[strings.ToLower(name)] = true
	return name + ".csv"
}

// writeTables replaces every table also where there is no answer, so that no earlier plan is taken for one.
func (j *solveJob) writeTables(sweep *resultfile.Sweep) (err error) {
	for _, file := range j.tables {
		err = errors.Join(err, file.Write(func(w io.Writer) error { return sweep.WriteTable(w, file.subject) }))
	}
	if j.tables != nil && len(sweep.Results) == 1 && sweep.Results[0].HasNoAnswer() {
		j.note(fmt.Sprintf("the tables in %s have no rows, since the problem is %s", j.flags.tables, sweep.Results[0].Status))
	}
	return err
}
