package programme

import (
	"cmp"
	"strings"
)

// mpsBounded says what the file has given of a column's bounds.
type mpsBounded struct {
	lower, upper bool
	// marked says that the column stands between integer markers.
	marked, semiContinuous bool
}

func (r *mpsReader) readColumn(fields []string) error {
	if last := len(fields) - 1; last >= 1 && fields[last-1] == "'MARKER'" {
		return r.readMarker(fields[last])
	}
	fields = r.withoutComment(fields)
	if r.fixed && len(fields)%2 == 0 && r.lastColumn != "" {
		if _, startsWithRow := r.rows[fields[0]]; startsWithRow {
			fields = append([]string{r.lastColumn}, fields...) // a blank name repeats the one above
		}
	}
	if len(fields) < 3 || len(fields)%2 == 0 {
		return r.fault("a line of COLUMNS has a column and pairs of a row and a number, but this one has %d fields", len(fields))
	}
	j := r.declareColumn(fields[0])
	return r.eachPair(fields[1:], func(i int, number string) error {
		value, err := parseCoefficient(number, r.line)
		if i == objectiveRow {
			r.costs = append(r.costs, newEntry(i, j, value, r.line))
		} else {
			r.Entries = append(r.Entries, newEntry(i, j, value, r.line))
		}
		return err
	})
}

func (r *mpsReader) readMarker(marker string) error {
	if marker != "'INTORG'" && marker != "'INTEND'" {
		return r.fault("a marker is 'INTORG' or 'INTEND', not %s", quoted(marker))
	}
	r.amongIntegers = marker == "'INTORG'"
	return nil
}

func (r *mpsReader) declareColumn(name string) int {
	r.lastColumn = name
	j, known := r.columns[name]
	if !known {
		j = len(r.Columns)
		r.columns[name] = j
		r.Columns = append(r.Columns, Column{Name: name, Upper: infinity})
		r.bounded = append(r.bounded, mpsBounded{})
	}
	if r.amongIntegers {
		r.bounded[j].marked = true
		r.Columns[j].discreteAt = cmp.Or(r.Columns[j].discreteAt, r.line)
	}
	return j
}

func (r *mpsReader) column(name string) (int, error) {
	j, known := r.columns[name]
	if !known {
		return 0, r.fault("the column %s is not declared in COLUMNS", quoted(name))
	}
	return j, nil
}

// mpsBoundTakesNumber lists the types of bounds.
var mpsBoundTakesNumber = map[string]bool{
	"LO": true, "UP": true, "FX": true, "LI": true, "UI": true, "SC": true, "SI": true,
	"FR": false, "MI": false, "PL": false, "BV": false,
}

func (r *mpsReader) readBound(fields []string) error {
	kind, fields := strings.ToUpper(fields[0]), fields[1:]
	takesNumber, known := mpsBoundTakesNumber[kind]
	if !known {
		return r.fault("%s is not a type of bound: those are LO, UP, FX, FR, MI, PL, BV, LI, UI, SC and SI", quoted(kind))
	}
	set := ""
	if r.boundNamesSet(fields, takesNumber) {
		set, fields = fields[0], fields[1:]
	}
	if len(fields) == 0 || len(fields) > 2 || takesNumber && len(fields) == 1 {
		return r.fault("a line of BOUNDS has a type, a set, a column and, for %s, one number", kind)
	}
	j, err := r.column(fields[0])
	if err != nil {
		return err
	}
	var value float64
	if len(fields) == 2 {
		if value, err = parseNumber(fields[1], r.line); err != nil {
			return err
		}
	}
	if set != "" && r.skipsSet("BOUNDS", set) {
		return nil
	}
	return r.setBound(j, kind, asLimit(value))
}

// boundNamesSet tells "set column" from "column number": the set's name may be left out, and
// a number may follow a type that needs none.
func (r *mpsReader) boundNamesSet(fields []string, takesNumber bool) bool {
	if len(fields) != 2 {
		return len(fields) > 2
	}
	_, firstIsColumn := r.columns[fields[0]]
	_, secondIsColumn := r.columns[fields[1]]
	return !firstIsColumn || secondIsColumn && !takesNumber
}

func (r *mpsReader) setBound(j int, kind string, value float64) error {
	column, given := &r.Columns[j], &r.bounded[j]
	setLower := func(limit float64) { column.Lower, given.lower = limit, true }
	setUpper := func(limit float64) { column.Upper, given.upper = limit, true }
	switch kind {
	case "LO", "LI":
		setLower(value)
	case "UP", "UI":
		setUpper(value)
	case "FX":
		setLower(value)
		setUpper(value)
	case "FR":
		setLower(-infinity)
		setUpper(infinity)
	case "MI":
		setLower(-infinity)
	case "PL":
		setUpper(infinity)
	case "BV":
		setLower(0)
		setUpper(1)
	case "SC", "SI":
		setUpper(cmp.Or(value, infinity)) // writers give 0 for no limit
		given.semiContinuous = true
	}
	if kind == "LI" || kind == "UI" || kind == "BV" || given.semiContinuous {
		column.discreteAt = cmp.Or(column.discreteAt, r.line)
	}
	return checkLimits(column.Name, column.Lower, column.Upper, r.line)
}

// finishBounds applies the defaults that depend on all of a column's bounds.
func (r *mpsReader) finishBounds() {
	var negative, binary []int
	for j, given := range r.bounded {
		column := &r.Columns[j]
		if !given.lower && column.Upper < 0 {
			column.Lower = -infinity
			negative = append(negative, j)
		}
		if given.marked && !given.lower && !given.upper {
			column.Upper = 1
			binary = append(binary, j)
		}
		if given.semiContinuous {
			column.includeZero()
		}
	}
	if negative != nil {
		r.note("a negative upper bound without a lower one lifts the default lower bound of 0, for %s", r.columnsText(negative))
	}
	if binary != nil {
		r.note("an integer variable without bounds lies from 0 to 1, for %s", r.columnsText(binary))
	}
}
