package programme

import (
	"errors"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/internal/dataset"
)

// parseMPS reads a file by its columns if every line keeps to those of the fixed format, where
// names may hold spaces, and otherwise by its words.
func parseMPS(content string) (*Programme, error) {
	p, fixedErr := newMPSReader(true).read(content)
	if fixedErr == nil {
		return p, nil
	}
	p, freeErr := newMPSReader(false).read(content)
	// The reading that came further has found the real fault.
	if freeErr != nil && lineOf(fixedErr) > lineOf(freeErr) {
		return nil, fixedErr
	}
	return p, freeErr
}

func lineOf(err error) int {
	if fault, ok := errors.AsType[*dataset.Error](err); ok {
		return fault.Line
	}
	return 0
}

// objectiveRow stands in place of a row's index for the objective.
const objectiveRow = -1

type mpsReader struct {
	Programme
	fixed bool
	line  int
	// section reads the fields of one line of data.
	section func(fields []string) error

	rows, columns map[string]int
	// objective is the name of its row, once that is chosen.
	objective string
	costs     []Entry
	sides     []mpsSides
	bounded   []mpsBounded
	// chosenSets holds the name of the first set of RHS, RANGES and BOUNDS, and skippedSets says which have more.
	chosenSets  map[string]string
	skippedSets map[string]bool
	quadratics  []*mpsQuadratic
	// coneLines holds the line of each cone.
	coneLines []int

	senseGiven, constantGiven, amongIntegers bool
	lastColumn                               string
}

func newMPSReader(fixed bool) *mpsReader {
	r := &mpsReader{fixed: fixed, rows: map[string]int{}, columns: map[string]int{}, chosenSets: map[string]string{}, skippedSets: map[string]bool{}}
	r.Named = true
	return r
}

func (r *mpsReader) fault(format string, args ...any) *dataset.Error {
	return faultAt(r.line, format, args...)
}

func (r *mpsReader) read(content string) (*Programme, error) {
	ended, markedMaximize := false, false
	for line := range strings.Lines(content) {
		r.line++
		line = strings.TrimRight(line, " \t\n\x1a")
		words := strings.Fields(line)
		var err error
		switch {
		case len(words) == 0:
		case line[0] == '*':
			markedMaximize = markedMaximize || strings.EqualFold(line, "*SENSE:Maximize")
		case ended:
			err = withHint(r.fault("text follows ENDATA"), "A file holds one programme, with all its sections before ENDATA.")
		case len(words) == 1 && strings.EqualFold(words[0], "ENDATA"):
			ended = true
		case isHeader(line, words):
			err = r.begin(strings.ToUpper(words[0]), line, words[1:])
		default:
			err = r.data(line, words)
		}
		if err != nil {
			return nil, err
		}
	}
	if !ended {
		return nil, withHint(r.fault("the file ends without ENDATA"), "It may have been cut short.")
	}
	if markedMaximize && !r.senseGiven {
		r.Maximize = true
		r.note("the objective is maximised, as the comment *SENSE:Maximize says")
	}
	return &r.Programme, r.finish()
}

// mpsHeaders gives the most words that may follow the name of each section.
var mpsHeaders = map[string]int{
	"NAME": MaxBytes, "OBJSENSE": 1, "OBJSENS": 1, "OBJNAME": 1, "ROWS": 0, "LAZYCONS": 0, "COLUMNS": 0, "RHS": 1, "RANGES": 1, "BOUNDS": 1,
	"QUADOBJ": 1, "QMATRIX": 1, "QSECTION": MaxBytes, "QCMATRIX": MaxBytes, "CSECTION": 3,
	"SOS": 0, "SETS": 0, "INDICATORS": 0, "GENCONS": 0, "PWLOBJ": 0, "USERCUTS": 0,
}

// isHeader tells a section's name from data, which some writers also start in the first column.
func isHeader(line string, words []string) bool {
	indented := line[0] == ' ' || line[0] == '\t'
	if indented && len(words) > 1 {
		return false
	}
	most, known := mpsHeaders[strings.ToUpper(words[0])]
	return known && len(words)-1 <= most
}

func (r *mpsReader) begin(header, line string, arguments []string) error {
	// A row's name is all that follows, since it may hold spaces.
	rest := strings.TrimSpace(strings.TrimSpace(line)[len(strings.Fields(line)[0]):])
	switch header {
	case "NAME":
		r.section = nil
	case "OBJSENSE", "OBJSENS":
		r.section = r.readSense
		if len(arguments) > 0 {
			return r.readSense(arguments)
		}
	case "OBJNAME":
		r.section = r.readObjectiveName
		if len(arguments) > 0 {
			return r.readObjectiveName(arguments)
		}
	case "ROWS", "LAZYCONS":
		r.section = r.readRow
	case "COLUMNS":
		r.section = r.readColumn
	case "RHS":
		r.section = func(fields []string) error { return r.readSet(header, fields, r.setSide) }
	case "RANGES":
		r.section = func(fields []string) error { return r.readSet(header, fields, r.setRange) }
	case "BOUNDS":
		r.section = r.readBound
	case "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX":
		return r.beginQuadratic(header, rest)
	case "CSECTION":
		return r.beginCone(arguments)
	default:
		r.section = func([]string) error {
			return withHint(r.fault("the section %s belongs to integer programming, which lcdc does not do", header), "Remove the section to solve the rest.")
		}
	}
	return nil
}

func (r *mpsReader) data(line string, words []string) error {
	_, isSense := mpsSenses[strings.ToUpper(words[0])]
	switch {
	case len(words) == 1 && words[0] == line && !isSense:
		return r.fault("%s is not a section of an MPS file", quoted(line))
	case r.section == nil:
		return withHint(r.fault("%s stands before any section of data", quoted(strings.TrimSpace(line))), "An MPS file starts with NAME or ROWS.")
	case !r.fixed || len(words) == 1 || slices.Contains(words, "'MARKER'"):
		return r.section(words)
	}
	fields, ok := fixedFields(line)
	if !ok {
		return r.fault("the line does not keep to the columns of the fixed format, as those above do")
	}
	return r.section(fields)
}

// fixedColumns are the places of the six fields, from 0. The last may run on.
var fixedColumns = [][2]int{{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, MaxBytes}}

// fixedFields returns the fields that are not blank. It fails if anything stands between them.
func fixedFields(line string) (fields []string, ok bool) {
	end := 0
	for k, place := range fixedColumns {
		from, to := min(place[0], len(line)), min(place[1], len(line))
		if strings.Trim(line[end:from], " ") != "" || strings.Contains(line[from:to], "\t") {
			return nil, false
		}
		field := strings.TrimSpace(line[from:to])
		if (k == 2 || k == 4) && (field == "$" || strings.HasPrefix(field, "$ ")) {
			break // a comment
		}
		if field != "" {
			fields = append(fields, field)
		}
		end = to
	}
	return fields, len(fields) > 0
}

func (r *mpsReader) finish() (err error) {
	if _, found := r.rows[r.objective]; r.objective != "" && !found {
		return r.fault("OBJNAME names %s, which is no row of type N", quoted(r.objective))
	}
	describe := func(e Entry) string {
		row := r.objective
		if e.Row != objectiveRow {
			row = r.Rows[e.Row].Name
		}
		return "the coefficient of " + r.columnText(int(e.Column)) + " in " + quoted(row)
	}
	if r.Entries, err = distinct(r.Entries, describe); err != nil {
		return err
	}
	if r.costs, err = distinct(r.costs, describe); err != nil {
		return err
	}
	for _, cost := range r.costs {
		r.Columns[cost.Column].Cost = cost.Value
	}
	for k, cone := range r.Cones {
		if err := cone.checkSize(r.coneLines[k]); err != nil {
			return err
		}
	}
	r.finishBounds()
	if err := r.finishRows(); err != nil {
		return err
	}
	return r.finishQuadratics()
}
