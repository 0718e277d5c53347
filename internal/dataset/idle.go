package dataset

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/text"
)

var (
	// inventedName matches what pandas and readr call a column that had no name when they read it.
	inventedName = text.Pattern(`^(Unnamed: \d+(\.\d+)*|\.\.\.\d+)$`)
	// storedIndex matches what pandas and Dask call an unnamed index when they write it.
	storedIndex = text.Pattern(`^(__index_level_\d+__|__null_dask_index__)$`)
	// indexName matches the names that tools give to row numbers, and people also to data.
	indexName = text.Pattern(`^(index|level_0|rownames|X(\.\d+)?)$`)
)

func (h *heading) isUnnamed(column int) bool {
	return h.names != nil && (h.names[column] == "" || inventedName().MatchString(h.names[column]))
}

// idleColumns returns the columns that are no data: an index, and the unnamed ones that in the
// sample are empty or number the rows. A column that a model was fitted to is data, and so is
// one that categorical= names.
func (j *job) idleColumns(l *layout) map[int]role {
	idle, leading := map[int]role{}, true
	fitted, categorical := j.fittedColumns(), l.referredTo(j.options.categorical)
	for column := range l.width {
		used := slices.ContainsFunc(l.rows, func(r sampleRow) bool { return len(r.cells[column]) > 0 })
		unnamed := l.isUnnamed(column)
		leading = leading && (unnamed || l.names == nil && !used)
		switch {
		case l.names != nil && slices.Contains(fitted, l.names[column]), categorical[column]:
		case l.kind(column).Index, l.names != nil && storedIndex().MatchString(l.names[column]):
			idle[column] = index
		case !used && len(l.rows) > 0 && (unnamed || leading && len(l.rows) > 1):
			idle[column] = margin
		case unnamed && (leading || l.names[column] != "") && countsRows(l.rows, column):
			idle[column] = counter
		}
	}
	return idle
}

func (j *job) noteIdleColumns(s *selection, l *layout) {
	if column := slices.Index(s.roles, margin); column >= 0 {
		j.note("left out unnamed columns that are empty, such as column %d", column+1)
	}
	for column, name := range l.names {
		switch isData := s.roles[column] >= 0 && j.options.columns == nil; {
		case s.roles[column] == index:
			j.note("left out %s, which is an index; list it in columns=[…] if it is data", s.describe(column))
		case s.roles[column] == counter && name == "" && column == 0:
			j.note("left out the unnamed first column, which only counts the rows")
		case s.roles[column] == counter:
			j.note("left out %s, which only counts the rows", s.describe(column))
		case isData && l.isUnnamed(column) && (column == 0 || name != ""):
			j.note("%s has no name of its own and is used as data; if it is an index, add %s", s.describe(column), s.dropOption(column))
		case isData && indexName().MatchString(name) && countsRows(l.rows, column):
			j.note("%s counts the rows and is used as data; if it is an index, add %s", s.describe(column), s.dropOption(column))
		}
	}
}
