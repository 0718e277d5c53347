package resultfile

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/text"
)

// MaxBytes is the size of the largest result file, which has room for the longest variables.
const MaxBytes = 3 << 30

const formatHint = `Give a JSON file from solve --out, or one like {"variables": {"w": [0.5, -1.2], "c": 3.4}}`

// Solution is what a saved result says about its point.
type Solution struct {
	// File is what messages call the file.
	File      string
	Variables map[string][]float64
	// Widths holds the number of columns of each variable that is given as a list of rows.
	Widths map[string]int
	// Columns holds the column names of each matrix that the solution was fitted to.
	Columns   map[string][]string
	Factors   Factors
	Constants Constants
	Flags     Flags
	// Keys and ids hold those of each variable that has them.
	Keys map[string]*dsl.Keys
	ids  map[string]savedKeys
}

// Read reads a result in any encoding. It needs only `variables`, and skips unknown fields.
func Read(name string, r io.Reader) (*Solution, error) {
	s := &Solution{File: name, Variables: map[string][]float64{}, Widths: map[string]int{}, Keys: map[string]*dsl.Keys{}, ids: map[string]savedKeys{}}
	content, err := s.content(r)
	if err != nil {
		return nil, err
	}
	var fields map[string]json.RawMessage
	if err := json.Unmarshal(content, &fields); err != nil {
		return nil, s.malformed(content, err)
	}
	if err := s.checkFormat(fields["format"]); err != nil {
		return nil, err
	}
	if chosen := fields["result"]; fields["variables"] == nil && chosen != nil {
		// A cross-validation holds the result that it chose.
		if fields = nil; json.Unmarshal(chosen, &fields) != nil || fields == nil {
			return nil, s.fault("Let lcdc cv run to its end", "this cross-validation has no fit to all rows")
		}
	}
	if fields["variables"] == nil && fields["results"] != nil {
		return nil, s.fault("Solve for one value with --set and --out, or save one entry of `results` as a file", "this is a sweep, which holds several solutions")
	}
	if columns := fields["columns"]; columns != nil && json.Unmarshal(columns, &s.Columns) != nil {
		return nil, s.fault(`Write it like {"A": ["age", "height"]}, or leave it out`, "`columns` must hold a list of names for each matrix")
	}
	if factors := fields["factors"]; factors != nil && (json.Unmarshal(factors, &s.Factors) != nil || !s.Factors.areSound()) {
		return nil, s.fault(`Write it like {"A": [{"column": "region", "levels": ["east", "west"], "baseline": "east"}]}`,
			"`factors` must hold distinct levels for each categorical column, among them any baseline")
	}
	if constants := fields["constants"]; constants != nil && json.Unmarshal(constants, &s.Constants) != nil {
		return nil, s.fault(`Write it like {"mean(y)": 2.5, "std(A)": [1.5, 0.3]}, or leave it out`,
			"`constants` must hold a number, a list of numbers or a list of rows for each expression")
	}
	if flags := fields["flags"]; flags != nil && json.Unmarshal(flags, &s.Flags) != nil {
		return nil, s.fault(`Write it like {"set": {"lambda": 0.1}, "target": "price"}, or leave it out`, "`flags` is not of the form that solve writes")
	}
	if err := s.readVariables(fields["variables"]); err != nil {
		return nil, err
	}
	return s, s.readKeys(fields["keys"])
}

func (f Factors) areSound() bool {
	for _, factor := range slices.Concat(slices.Collect(maps.Values(f))...) {
		sorted := slices.Sorted(slices.Values(factor.Levels))
		if len(sorted) == 0 || sorted[0] == "" || len(slices.Compact(sorted)) < len(factor.Levels) ||
			factor.Baseline != "" && !slices.Contains(factor.Levels, factor.Baseline) {
			return false
		}
	}
	return true
}

func (s *Solution) fault(hint, format string, args ...any) error {
	return fmt.Errorf("%s: %s\n%s", s.File, fmt.Sprintf(format, args...), hint)
}

// content looks at the start first, so that a large file of another kind is not read.
func (s *Solution) content(r io.Reader) ([]byte, error) {
	const marksAndSpace = "\x00\xef\xbb\xbf\xfe\xff \t\r\n"
	buffered := bufio.NewReader(r)
	head, err := buffered.Peek(buffered.Size())
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if start := bytes.TrimLeft(head, marksAndSpace); !bytes.HasPrefix(start, []byte("{")) {
		return nil, s.fault(formatHint, "this is not a result in JSON")
	}
	raw, err := io.ReadAll(buffered)
	if err != nil {
		return nil, err
	}
	content, err := text.Decode(raw)
	if err != nil {
		return nil, s.fault(formatHint, "%v", err)
	}
	return content, nil
}

func (s *Solution) malformed(content []byte, err error) error {
	var syntax *json.SyntaxError
	if !errors.As(err, &syntax) {
		return s.fault(formatHint, "%v", err)
	}
	before := content[:max(syntax.Offset-1, 0)]
	line := 1 + bytes.Count(before, []byte("\n"))
	column := 1 + utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:])
	return fmt.Errorf("%s:%d:%d: this is not valid JSON: %v\n%s", s.File, line, column, err, formatHint)
}

func (s *Solution) checkFormat(field json.RawMessage) error {
	format := float64(Format)
	switch {
	case field != nil && json.Unmarshal(field, &format) != nil, format < 1, format != math.Trunc(format):
		return s.fault(formatHint, "`format` must be a whole number from 1")
	case format > Format:
		return s.fault("Use a newer lcdc", "the result has format %g, but this version reads only format %d", format, Format)
	}
	return nil
}

// readVariables goes through the object by itself, since a map would hide a repeated name.
func (s *Solution) readVariables(object json.RawMessage) error {
	decoder := json.NewDecoder(bytes.NewReader(object))
	if open, _ := decoder.Token(); open != json.Delim('{') || !decoder.More() {
		return s.fault(formatHint, "the result has no object `variables` with the value of each variable")
	}
	for decoder.More() {
		var value json.RawMessage
		key, _ := decoder.Token()
		name, _ := key.(string)
		if err := decoder.Decode(&value); err != nil {
			return s.fault(formatHint, "%v", err)
		}
		if err := s.add(name, value); err != nil {
			return err
		}
	}
	return nil
}

// add takes a number, a list of numbers or a list of rows from valid JSON.
func (s *Solution) add(name string, value []byte) error {
	if s.Variables[name] != nil {
		return s.fault("Remove one of them", "the variable %.40q is given twice", name)
	}
	var rows []json.RawMessage
	if value[0] != '[' || bytes.TrimSpace(value[1:])[0] != '[' || json.Unmarshal(value, &rows) != nil {
		return s.addNumbers(name, value)
	}
	for i, row := range rows {
		if err := s.addNumbers(name, row); err != nil {
			return err
		}
		if s.Widths[name] = cmp.Or(s.Widths[name], len(s.Variables[name])); row[0] != '[' || len(s.Variables[name]) != (i+1)*s.Widths[name] {
			return s.fault("Give a matrix as a list of rows of one length", "row %d of the variable %.40q is not a list as long as the first", i+1, name)
		}
	}
	return nil
}

func (s *Solution) addNumbers(name string, value []byte) error {
	if value[0] == '[' {
		value = value[1 : len(value)-1]
	}
	numbers := s.Variables[name]
	for entry := range bytes.SplitSeq(value, []byte(",")) {
		entry = bytes.TrimSpace(entry)
		number, err := strconv.ParseFloat(string(entry), 64)
		if err != nil {
			return s.fault("Give a number, a list of numbers or a list of rows, without quotes",
				"entry %d of the variable %.40q is not a finite number: %.40s", len(numbers)+1, name, entry)
		}
		numbers = append(numbers, number)
	}
	s.Variables[name] = numbers
	return nil
}
