package programme

import (
	"math"
	"slices"
	"strings"
)

// mpsQuadratic is one quadratic section.
type mpsQuadratic struct {
	header    string
	row, line int
	entries   []Entry
}

func (r *mpsReader) beginQuadratic(header, rowName string) (err error) {
	q := &mpsQuadratic{header: header, row: objectiveRow, line: r.line}
	if header == "QCMATRIX" || header == "QSECTION" && rowName != "" {
		if q.row, err = r.row(rowName); err != nil {
			return err
		}
	}
	r.quadratics = append(r.quadratics, q)
	r.section = func(fields []string) error { return r.readQuadratic(q, fields) }
	return nil
}

func (r *mpsReader) readQuadratic(q *mpsQuadratic, fields []string) error {
	if len(fields) != 3 && len(fields) != 5 {
		return r.fault("a line of %s has two columns and a number, but this one has %d fields", q.header, len(fields))
	}
	i, err := r.column(fields[0])
	if err != nil {
		return err
	}
	for pair := range slices.Chunk(fields[1:], 2) {
		j, err := r.column(pair[0])
		if err != nil {
			return err
		}
		value, err := parseCoefficient(pair[1], r.line)
		if err != nil {
			return err
		}
		q.entries = append(q.entries, newEntry(i, j, value, r.line))
	}
	return nil
}

func (r *mpsReader) finishQuadratics() error {
	firstLines := map[int]int{}
	for _, q := range r.quadratics {
		if first := firstLines[q.row]; first > 0 {
			return faultAt(q.line, "this row already has a quadratic section, on line %d", first)
		}
		firstLines[q.row] = q.line
		hessian, err := r.hessian(q)
		if err != nil {
			return err
		}
		if q.row == objectiveRow {
			r.Hessian = hessian
		} else {
			r.Rows[q.row].Hessian, r.Rows[q.row].Line = hessian, q.line
		}
	}
	return nil
}

// hessian returns the whole symmetric H of ½xᵀHx. QUADOBJ and QSECTION list one triangle of H,
// QMATRIX all of it, and QCMATRIX all of H/2.
func (r *mpsReader) hessian(q *mpsQuadratic) ([]Entry, error) {
	describe := func(e Entry) string {
		return "the entry of " + q.header + " for " + r.columnText(int(e.Row)) + " and " + r.columnText(int(e.Column))
	}
	if q.header == "QUADOBJ" || q.header == "QSECTION" {
		return distinct(mirrored(q.entries), describe)
	}
	entries, err := distinct(q.entries, describe)
	if err != nil {
		return nil, err
	}
	for _, e := range entries {
		at, found := slices.BinarySearchFunc(entries, Entry{Row: e.Column, Column: e.Row}, byPlace)
		if !found || entries[at].Value != e.Value {
			return nil, withHint(faultAt(int(e.Line), "%s has no equal mirror image", describe(e)),
				q.header+" lists a symmetric matrix whole. QUADOBJ and QSECTION list one triangle.")
		}
	}
	if q.header == "QCMATRIX" {
		for k, e := range entries {
			if math.IsInf(2*e.Value, 0) {
				return nil, faultAt(int(e.Line), "%s is too large", describe(e))
			}
			entries[k].Value *= 2
		}
	}
	return entries, nil
}

// mirrored adds the mirror image of each entry off the diagonal.
func mirrored(triangle []Entry) []Entry {
	whole := triangle
	for _, e := range triangle {
		if e.Row != e.Column {
			whole = append(whole, Entry{Row: e.Column, Column: e.Row, Line: e.Line, Value: e.Value})
		}
	}
	return whole
}

var mpsCones = map[string]ConeKind{"QUAD": SecondOrder, "RQUAD": Rotated, "PEXP": Exponential, "DEXP": DualExponential, "PPOW": Power, "DPOW": DualPower}

// beginCone reads the header of a CSECTION: a name, a parameter and a kind.
func (r *mpsReader) beginCone(arguments []string) error {
	if len(arguments) < 2 {
		return r.fault("CSECTION takes a name, a parameter and the kind of the cone")
	}
	last := len(arguments) - 1
	kind, known := mpsCones[strings.ToUpper(arguments[last])]
	if !known {
		return r.fault("the kind of a cone is QUAD, RQUAD, PEXP, DEXP, PPOW or DPOW, not %s", quoted(arguments[last]))
	}
	cone := Cone{Kind: kind}
	if kind == Power || kind == DualPower {
		alpha, err := parseNumber(arguments[last-1], r.line)
		if err != nil || alpha <= 0 || alpha >= 1 {
			return r.fault("the parameter of a power cone lies between 0 and 1, but this is %s", quoted(arguments[last-1]))
		}
		cone.Weights = []float64{alpha, decimalSum(1, -alpha)}
	}
	r.Cones, r.coneLines = append(r.Cones, cone), append(r.coneLines, r.line)
	r.section = r.readConeMember
	return nil
}

func (r *mpsReader) readConeMember(fields []string) error {
	if len(fields) != 1 {
		return r.fault("a line of CSECTION has one column, but this one has %d fields", len(fields))
	}
	j, err := r.column(fields[0])
	cone := &r.Cones[len(r.Cones)-1]
	cone.Members = append(cone.Members, j)
	return err
}
