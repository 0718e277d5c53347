package programme

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/local-curvature/lcdc/internal/dataset"
)

const (
	newestCBF = 4
	// maxUnlisted bounds the variables or rows that a file may declare beyond its size in bytes.
	maxUnlisted = 1_000_000
	// memoryPerMember is about what a variable or a row takes on its way to a result.
	memoryPerMember = 300
)

// cbfReader reads the Conic Benchmark Format, whose keywords are each followed by lines of known number.
type cbfReader struct {
	Programme
	rest    string
	line    int
	keyword string
	// seen holds the line of each keyword so far.
	seen map[string]int
	// mostMembers bounds the variables, and the rows.
	mostMembers int
	// weights holds the parameters of the cones POW and POW*.
	weights  map[string][][]float64
	matrices cbfMatrices
}

func parseCBF(content string) (*Programme, error) {
	r := &cbfReader{rest: content, seen: map[string]int{}, mostMembers: maxUnlisted + len(content), weights: map[string][][]float64{}}
	for fields := r.nextLine(); fields != nil; fields = r.nextLine() {
		if err := r.readItem(strings.Join(fields, " ")); err != nil {
			return nil, err
		}
	}
	if r.seen["OBJSENSE"] == 0 {
		return nil, withHint(r.fault("the file ends without OBJSENSE"), "It may have been cut short.")
	}
	for i := range r.Rows {
		// a·x + b ≥ 0 becomes a·x ≥ −b.
		if row := &r.Rows[i]; row.Lower == 0 || row.Upper == 0 {
			row.Lower, row.Upper, row.Offset = row.Lower-row.Offset, row.Upper-row.Offset, 0
		}
	}
	r.addMatrixVariables()
	return &r.Programme, nil
}

func (r *cbfReader) fault(format string, args ...any) *dataset.Error {
	return faultAt(r.line, format, args...)
}

// nextLine skips blank lines and comments, and returns nil at the end.
func (r *cbfReader) nextLine() []string {
	for r.rest != "" {
		var line string
		line, r.rest, _ = strings.Cut(r.rest, "\n")
		r.line++
		line, _, _ = strings.Cut(line, "#")
		if fields := strings.Fields(line); len(fields) > 0 {
			return fields
		}
	}
	return nil
}

// fields returns the next line, which must have so many.
func (r *cbfReader) fields(count int) ([]string, error) {
	fields := r.nextLine()
	if fields == nil {
		return nil, withHint(r.fault("the file ends within %s", r.keyword), "It may have been cut short.")
	}
	if len(fields) != count {
		return nil, withHint(r.fault("this line of %s must have %d fields, but it is %s", r.keyword, count, quoted(strings.Join(fields, " "))),
			fmt.Sprintf("Check the line, and the count that follows line %d.", r.seen[r.keyword]))
	}
	return fields, nil
}

// index reads a whole number from 0 and below a limit.
func (r *cbfReader) index(word, what string, limit int) (int, error) {
	value, err := strconv.Atoi(word)
	if err != nil || value < 0 || value >= limit {
		return 0, r.fault("%s in %s must be a whole number from 0 and below %d, not %s", what, r.keyword, limit, quoted(word))
	}
	return value, nil
}

// counts reads a line of so many counts.
func (r *cbfReader) counts(number int) ([]int, error) {
	fields, err := r.fields(number)
	if err != nil {
		return nil, err
	}
	counts := make([]int, number)
	for k, field := range fields {
		if counts[k], err = r.index(field, "a count", r.mostMembers); err != nil {
			return nil, err
		}
	}
	return counts, nil
}

// list reads a count, and then as many lines of a given width.
func (r *cbfReader) list(width int, use func(fields []string) error) error {
	counts, err := r.counts(1)
	if err != nil {
		return err
	}
	for range counts[0] {
		fields, err := r.fields(width)
		if err != nil {
			return err
		}
		if err := use(fields); err != nil {
			return err
		}
	}
	return nil
}

func (r *cbfReader) readItem(keyword string) error {
	if len(r.seen) == 0 && keyword != "VER" {
		return r.fault("a CBF file starts with VER, not %s", quoted(keyword))
	}
	if first := r.seen[keyword]; first > 0 {
		return r.fault("%s is given twice, first on line %d", keyword, first)
	}
	previous := r.keyword
	r.keyword, r.seen[keyword] = keyword, r.line
	switch keyword {
	case "VER":
		return r.readVersion()
	case "OBJSENSE":
		return r.readSense()
	case "POWCONES", "POW*CONES":
		return r.readWeights(strings.TrimSuffix(keyword, "CONES"))
	case "VAR", "CON":
		return r.readDomains(keyword == "CON")
	case "INT":
		return r.list(1, r.readInteger)
	case "OBJACOORD", "OBJBCOORD", "ACOORD", "BCOORD":
		return r.readCoordinates()
	case "PSDVAR", "PSDCON":
		return r.readOrders()
	case "OBJFCOORD", "FCOORD":
		return r.readInnerProducts()
	case "HCOORD", "DCOORD":
		return r.readBlockEntries()
	case "CHANGE":
		return withHint(r.fault("CHANGE starts a sequence of programmes, and lcdc solves one"), "Remove all from this line on to solve the first.")
	}
	return withHint(r.fault("%s is not a keyword of CBF", quoted(keyword)),
		fmt.Sprintf("If it belongs to %s, check the count that follows line %d.", previous, r.seen[previous]))
}

func (r *cbfReader) readVersion() error {
	version, err := r.counts(1)
	if err == nil && (version[0] < 1 || version[0] > newestCBF) {
		return r.fault("lcdc reads the versions 1 to %d of CBF, not %d", newestCBF, version[0])
	}
	return err
}

func (r *cbfReader) readSense() error {
	fields, err := r.fields(1)
	if err != nil {
		return err
	}
	sense := strings.ToUpper(fields[0])
	if sense != "MIN" && sense != "MAX" {
		return r.fault("OBJSENSE is MIN or MAX, not %s", quoted(fields[0]))
	}
	r.Maximize = sense == "MAX"
	return nil
}

func (r *cbfReader) readInteger(fields []string) error {
	j, err := r.index(fields[0], "a variable", len(r.Columns))
	if err == nil {
		r.Columns[j].discreteAt = r.line
	}
	return err
}

func (r *cbfReader) readCoordinates() error {
	if r.keyword == "OBJBCOORD" {
		fields, err := r.fields(1)
		if err == nil {
			r.Constant, err = parseCoefficient(fields[0], r.line)
		}
		return err
	}
	entries, err := r.readEntries(r.keyword != "OBJACOORD", r.keyword != "BCOORD")
	switch r.keyword {
	case "ACOORD":
		r.Entries = entries
	case "BCOORD":
		for _, e := range entries {
			r.Rows[e.Row].Offset = e.Value
		}
	case "OBJACOORD":
		for _, e := range entries {
			r.Columns[e.Column].Cost = e.Value
		}
	}
	return err
}

func (r *cbfReader) readEntries(hasRow, hasColumn bool) (entries []Entry, err error) {
	width := 2
	if hasRow && hasColumn {
		width = 3
	}
	err = r.list(width, func(fields []string) (err error) {
		var i, j int
		if hasRow {
			if i, err = r.index(fields[0], "a row", len(r.Rows)); err != nil {
				return err
			}
		}
		if hasColumn {
			if j, err = r.index(fields[width-2], "a variable", len(r.Columns)); err != nil {
				return err
			}
		}
		value, err := parseCoefficient(fields[width-1], r.line)
		entries = append(entries, newEntry(i, j, value, r.line))
		return err
	})
	if err != nil {
		return nil, err
	}
	return distinct(entries, func(Entry) string { return "this coordinate of " + r.keyword })
}
