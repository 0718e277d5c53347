package dataset

import (
	"fmt"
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

// A heading is the columns of a file.
type heading struct {
	width int
	// names is nil if the file has none.
	names []string
	// byName and byKey index the names as they are, and without regard to case or spacing.
	byName, byKey map[string][]int
	// nested says that a and a.b, or a and a[1], are a field and one of its parts.
	nested bool
	// kinds has what the file declares for its first columns.
	kinds []Kind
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

// referredTo marks the columns that references find. The faults in them are reported elsewhere.
func (h *heading) referredTo(references []reference) map[int]bool {
	marked := map[int]bool{}
	for _, r := range references {
		columns, _ := h.findAll("", r, true)
		for _, column := range columns {
			marked[column] = true
		}
	}
	return marked
}

// describe names a column for a message.
func (h *heading) describe(column int) string {
	if h.names == nil || h.names[column] == "" {
		return fmt.Sprintf("column %d", column+1)
	}
	return "column " + quote(h.names[column])
}

// name is what results call a column.
func (h *heading) name(column int) string {
	if h.names == nil || h.names[column] == "" {
		return h.describe(column)
	}
	return h.names[column]
}

// spelling is how an option would refer to the column.
func (h *heading) spelling(column int) string {
	// The language has no escapes, and a message cuts long names short.
	if h.names == nil || quote(h.names[column]) != `"`+h.names[column]+`"` || h.names[column] == "" || len(h.matches(h.names[column])) > 1 {
		return strconv.Itoa(column + 1)
	}
	return quote(h.names[column])
}

func (h *heading) spellingOfAll(columns []int) string {
	var list []string
	for _, column := range columns {
		list = append(list, h.spelling(column))
	}
	return "[" + strings.Join(list, ", ") + "]"
}
