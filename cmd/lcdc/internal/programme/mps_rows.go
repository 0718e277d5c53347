package programme

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// mpsSides is what the sections ROWS, RHS and RANGES say about a row. A line is 0 until its value is given.
type mpsSides struct {
	kind                string
	side, width         float64
	sideLine, rangeLine int
}

// mpsSenses says whether each word means to maximise.
var mpsSenses = map[string]bool{"MAX": true, "MAXIMIZE": true, "MAXIMISE": true, "MIN": false, "MINIMIZE": false, "MINIMISE": false}

func (r *mpsReader) readSense(fields []string) error {
	maximize, known := mpsSenses[strings.ToUpper(fields[0])]
	if !known || len(fields) > 1 || r.senseGiven {
		return r.fault("OBJSENSE takes one MAX or MIN, but here is %s", quoted(strings.Join(fields, " ")))
	}
	r.Maximize, r.senseGiven = maximize, true
	return nil
}

func (r *mpsReader) readObjectiveName(fields []string) error {
	if len(fields) > 1 || r.objective != "" {
		return r.fault("OBJNAME takes the name of one row, and stands before ROWS")
	}
	r.objective = fields[0]
	return nil
}

func (r *mpsReader) readRow(fields []string) error {
	if len(fields) > 2 && fields[2][0] == '$' {
		fields = fields[:2]
	}
	if len(fields) != 2 {
		return r.fault("a line of ROWS has a type and a name, but this one has %d fields", len(fields))
	}
	kind, name := strings.ToUpper(fields[0]), fields[1]
	if !slices.Contains([]string{"N", "L", "G", "E"}, kind) {
		return r.fault("the type of a row is N, L, G or E, not %s", quoted(fields[0]))
	}
	if _, repeated := r.rows[name]; repeated {
		return r.fault("there is already a row named %s", quoted(name))
	}
	if kind == "N" && cmp.Or(r.objective, name) == name {
		r.objective, r.rows[name] = name, objectiveRow
		return nil
	}
	if name == r.objective {
		return r.fault("OBJNAME names %s, which is no row of type N", quoted(name))
	}
	r.rows[name] = len(r.Rows)
	r.Rows = append(r.Rows, Row{Name: name, Line: r.line})
	r.sides = append(r.sides, mpsSides{kind: kind})
	return nil
}

func (r *mpsReader) row(name string) (int, error) {
	i, known := r.rows[name]
	if !known {
		return 0, r.fault("the row %s is not declared in ROWS", quoted(name))
	}
	return i, nil
}

// withoutComment cuts a line of pairs at a field that starts with $ and names no row.
func (r *mpsReader) withoutComment(fields []string) []string {
	for k := 1; k < len(fields); k++ {
		if fields[k][0] != '$' {
			continue
		}
		if _, isRow := r.rows[fields[k]]; !isRow {
			return fields[:k]
		}
	}
	return fields
}

// eachPair reads the pairs of a row's name and a number.
func (r *mpsReader) eachPair(fields []string, use func(row int, number string) error) error {
	for pair := range slices.Chunk(fields, 2) {
		i, err := r.row(pair[0])
		if err != nil {
			return err
		}
		if err := use(i, pair[1]); err != nil {
			return err
		}
	}
	return nil
}

// readSet reads a line of RHS or RANGES, whose set need not have a name.
func (r *mpsReader) readSet(section string, fields []string, use func(row int, number string) error) error {
	fields = r.withoutComment(fields)
	if len(fields) < 2 {
		return r.fault("a line of %s needs a row and a number", section)
	}
	if len(fields)%2 == 0 {
		return r.eachPair(fields, use)
	}
	return r.eachPair(fields[1:], func(row int, number string) error {
		if r.skipsSet(section, fields[0]) {
			return nil
		}
		return use(row, number)
	})
}

// skipsSet reports whether a set is not the first of its section, which alone counts.
func (r *mpsReader) skipsSet(section, name string) bool {
	chosen := cmp.Or(r.chosenSets[section], name)
	r.chosenSets[section] = chosen
	if chosen != name && !r.skippedSets[section] {
		r.skippedSets[section] = true
		r.note("of the sets in %s only the first, %s, is read; line %d starts another, %s", section, quoted(chosen), r.line, quoted(name))
	}
	return chosen != name
}

func (r *mpsReader) setSide(i int, number string) error {
	if i == objectiveRow {
		if r.constantGiven {
			return r.fault("the right-hand side of %s is given twice", quoted(r.objective))
		}
		value, err := parseCoefficient(number, r.line)
		r.Constant, r.constantGiven = -value, true
		return err
	}
	if first := r.sides[i].sideLine; first > 0 {
		return r.fault("the right-hand side of %s is given twice, first on line %d", quoted(r.Rows[i].Name), first)
	}
	value, err := parseNumber(number, r.line)
	r.sides[i].side, r.sides[i].sideLine = asLimit(value), r.line
	return err
}

func (r *mpsReader) setRange(i int, number string) error {
	if i == objectiveRow || r.sides[i].kind == "N" {
		return r.fault("a row of type N has no range")
	}
	if first := r.sides[i].rangeLine; first > 0 {
		return r.fault("the range of %s is given twice, first on line %d", quoted(r.Rows[i].Name), first)
	}
	value, err := parseNumber(number, r.line)
	r.sides[i].width, r.sides[i].rangeLine = asLimit(value), r.line
	return err
}

func (r *mpsReader) finishRows() error {
	for i, sides := range r.sides {
		row := &r.Rows[i]
		row.Lower, row.Upper = sides.limits()
		if err := checkLimits(row.Name, row.Lower, row.Upper, sides.sideLine); err != nil {
			return err
		}
	}
	return nil
}

func (s mpsSides) limits() (lower, upper float64) {
	width := math.Abs(s.width)
	switch ranged := s.rangeLine > 0; {
	case s.kind == "N":
		return -infinity, infinity
	case s.kind == "L" && !ranged:
		return -infinity, s.side
	case s.kind == "G" && !ranged:
		return s.side, infinity
	case s.kind == "L", s.kind == "E" && s.width < 0:
		return decimalSum(s.side, -width), s.side
	}
	return s.side, decimalSum(s.side, width)
}
