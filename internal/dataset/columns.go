package dataset

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/local-curvature/lcdc/internal/text"
)

// A reference is a column as an option gives it. The string "3" is both a name and a
// position, and the name comes first.
type reference struct {
	name     string
	named    bool
	position int
}

// A role says what becomes of a file's column: its index in the matrix, or one of these.
type role int32

const (
	unused role = -1 - iota
	targetRole
	// counter and margin columns are left out, as long as they number the rows or stay empty.
	counter
	margin
	// An index is left out whatever it holds.
	index
)

// A heading is the columns of a file.
type heading struct {
	width int
	// names is nil if the file has none.
	names []string
	// byName and byKey index the names as they are, and without regard to case or spacing.
	byName, byKey map[string][]int
	// nested says that a and a.b, or a and a[1], are a field and one of its parts.
	nested bool
}

// A selection is the outcome of target=, drop= and columns=.
type selection struct {
	heading
	roles []role
	// features lists the file's column for each column of the matrix.
	features []int
	// target is -1 if there is none.
	target int
	// counters lists the columns with that role.
	counters []int
	// excluded marks the columns that drop= names.
	excluded map[int]bool
	// spare lists the columns that a fitted model does not need.
	spare []int
}

func (h *heading) matches(name string) []int {
	if h.byName == nil {
		h.byName, h.byKey = map[string][]int{}, map[string][]int{}
		for column, known := range h.names {
			key := text.Fold(known)
			h.byName[known], h.byKey[key] = append(h.byName[known], column), append(h.byKey[key], column)
		}
	}
	if exact := h.byName[name]; exact != nil {
		return exact
	}
	return h.byKey[text.Fold(name)]
}

// named returns the columns that go by any of the names, or nil if a name has none.
func (h *heading) named(names []string) (columns map[int]bool) {
	for _, name := range names {
		if h.matches(name) == nil {
			return nil
		}
		if columns == nil {
			columns = map[int]bool{}
		}
		for _, column := range h.byKey[text.Fold(name)] {
			columns[column] = true
		}
	}
	return columns
}

// find returns the column that an option refers to, or -1 if an optional one is absent.
func (h *heading) find(option string, r reference, optional bool) (int, error) {
	var matches []int
	if r.named {
		matches = h.matches(r.name)
	}
	switch {
	case len(matches) == 1:
		return matches[0], nil
	case len(matches) > 1:
		return 0, fault("%s= is ambiguous: columns %d and %d are both called %s",
			option, matches[0]+1, matches[1]+1, quote(r.name)).hint("Give the column's position instead.")
	case r.position > 0 && r.position <= h.width:
		return r.position - 1, nil
	case optional:
		return -1, nil
	case r.position > 0:
		return 0, fault("%s= asks for column %d, but the file has %s", option, r.position, plural(h.width, "column"))
	case h.names == nil:
		return 0, fault("%s= asks for the column %s, but the file has no column names", option, quote(r.name)).
			hint("Give a position from 1 to %d, or header=true if the first row holds names.", h.width)
	}
	return 0, fault("%s= asks for the column %s, which the file does not have", option, quote(r.name)).
		hint("%s", suggest(r.name, "columns", h.names))
}

// findAll is find for an option that takes several columns, where a field stands for its parts.
func (h *heading) findAll(option string, r reference, optional bool) (columns []int, err error) {
	if h.nested && r.named && h.matches(r.name) == nil {
		for column, name := range h.names {
			if rest, ok := strings.CutPrefix(text.Fold(name), text.Fold(r.name)); ok && strings.IndexAny(rest, ".[") == 0 {
				columns = append(columns, column)
			}
		}
	}
	if columns != nil {
		return columns, nil
	}
	column, err := h.find(option, r, optional)
	if err != nil || column < 0 {
		return nil, err
	}
	return []int{column}, nil
}

// describe names a column for a message.
func (h *heading) describe(column int) string {
	if h.names == nil || h.names[column] == "" {
		return fmt.Sprintf("column %d", column+1)
	}
	return "column " + quote(h.names[column])
}

// spelling is how an option would refer to the column.
func (h *heading) spelling(column int) string {
	// The language has no escapes, and a message cuts long names short.
	if h.names == nil || quote(h.names[column]) != `"`+h.names[column]+`"` || h.names[column] == "" || len(h.matches(h.names[column])) > 1 {
		return strconv.Itoa(column + 1)
	}
	return quote(h.names[column])
}

func (h *heading) spellings(columns []int) string {
	var list []string
	for _, column := range columns {
		list = append(list, h.spelling(column))
	}
	return "[" + strings.Join(list, ", ") + "]"
}

// dropOption is the drop= that leaves out these columns as well as those that it names now.
func (s *selection) dropOption(columns ...int) string {
	return "drop=" + s.spellings(slices.Sorted(slices.Values(slices.AppendSeq(columns, maps.Keys(s.excluded)))))
}

// selectColumns applies the options to a file whose target is one of its columns. Idle gives
// the columns that are left out unless an option asks for them.
func (j *job) selectColumns(h heading, idle map[int]role) (*selection, error) {
	s := &selection{heading: h}
	var err error
	if s.target, err = j.findTarget(&s.heading); err != nil {
		return nil, err
	}
	if err := j.assignRoles(s, idle); err != nil {
		return nil, err
	}
	if j.options.positive != nil && !j.WantTarget {
		if len(s.features) != 1 {
			return nil, fault("positive= needs a target, or a single column").hint("Write: data A, b = load(…).")
		}
		s.target, s.roles[s.features[0]], s.features = s.features[0], targetRole, nil
	}
	return s, nil
}

func (j *job) findTarget(h *heading) (int, error) {
	switch {
	case !j.WantTarget || j.options.target == nil && j.Scoring:
		return -1, nil
	case j.options.target != nil:
		return h.find("target", *j.options.target, j.Scoring)
	}
	err := fault("a table needs target= to say which column is the target").
		hint("Add it to load, such as target=%s, or pass --target.", h.spelling(h.width-1))
	if h.names != nil {
		err.Hint += " The columns are " + quoteAll(h.names) + "."
	}
	return 0, err
}

func (j *job) assignRoles(s *selection, idle map[int]role) error {
	kept, err := j.keptColumns(&s.heading, idle)
	if err != nil {
		return err
	}
	s.roles, s.excluded = slices.Repeat([]role{unused}, s.width), map[int]bool{}
	for _, r := range j.options.drop {
		columns, err := s.findAll("drop", r, j.Scoring)
		if err != nil {
			return err
		}
		for _, column := range columns {
			if column == s.target {
				return fault("%s is both the target and in drop=", s.describe(column))
			}
			s.excluded[column] = true
		}
	}
	needed := s.named(j.Fitted)
	for column, r := range idle {
		if !s.excluded[column] && j.options.columns == nil {
			s.roles[column] = r
		}
	}
	for _, column := range kept {
		if s.roles[column] >= 0 {
			return fault("columns= lists %s twice", s.describe(column))
		}
		switch {
		case s.excluded[column] || column == s.target:
		case needed != nil && !needed[column]:
			s.spare = append(s.spare, column)
		default:
			s.roles[column], s.features = role(len(s.features)), append(s.features, column)
		}
	}
	if s.target >= 0 {
		s.roles[s.target] = targetRole
	}
	for column, r := range s.roles {
		if r == counter {
			s.counters = append(s.counters, column)
		}
	}
	if len(s.features) == 0 {
		return fault("no column is left for the matrix").
			hint("The file has %s. Set separator= if it should have more.", plural(s.width, "column"))
	}
	return nil
}

func (j *job) keptColumns(h *heading, idle map[int]role) (kept []int, err error) {
	for _, r := range j.options.columns {
		columns, err := h.findAll("columns", r, j.Scoring && j.options.target != nil && r == *j.options.target)
		if err != nil {
			return nil, err
		}
		kept = append(kept, columns...)
	}
	if j.options.columns == nil {
		for column := range h.width {
			if _, ok := idle[column]; !ok {
				kept = append(kept, column)
			}
		}
	}
	return kept, nil
}

// label gives a block the names of its columns.
func (s *selection) label(b *block) {
	if s.names == nil {
		return
	}
	name := func(column int) string {
		if s.names[column] == "" {
			return s.describe(column)
		}
		return s.names[column]
	}
	for _, column := range s.features {
		b.columns = append(b.columns, name(column))
	}
	for _, column := range s.spare {
		b.spare = append(b.spare, name(column))
	}
	if s.target >= 0 {
		b.targetName = name(s.target)
	}
}
