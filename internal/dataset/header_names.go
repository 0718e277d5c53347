package dataset

import (
	"strings"

	"github.com/local-curvature/lcdc/internal/text"
)

var (
	wideGap       = text.Pattern(`\s{2,}|\t`)
	commentPrefix = text.Pattern(`^#+\s+`)
)

// names returns a row's cells as the names of the columns, or nil if they are too few or many.
func (v *survey) names(r *sampleRow) []string {
	names := make([]string, len(r.cells))
	for i, cell := range r.cells {
		names[i] = strings.Join(strings.Fields(word(cell)), " ")
	}
	switch {
	case isRun(v.separator) && (names[0] == "#" || names[0] == "%") && len(names) == v.width+1:
		return names[1:]
	case v.separator == spaces && names[0] == "#" && len(names) == v.width:
		// Either a remark, or "#" heads a column of row numbers.
		if !countsRows(v.rows[v.data:], 0) {
			return nil
		}
		return names
	case v.fits(r.cells):
		// NumPy writes its header as a comment.
		if !strings.HasPrefix(names[0], "# of ") {
			names[0] = commentPrefix().ReplaceAllString(names[0], "")
		}
		return names[:max(v.width, filled(r.cells))]
	case len(names) == v.width-1 && v.hasRowNames(r):
		return append([]string{""}, names...)
	case v.separator == spaces:
		// Aligned columns can have names with single spaces in them.
		if names = wideGap().Split(word(r.raw), -1); len(names) == v.width {
			return names
		}
	}
	return nil
}

// hasRowNames recognises R's write.table and pandas' to_string, whose header has no cell above
// the names of the rows.
func (v *survey) hasRowNames(header *sampleRow) bool {
	below := v.rows[v.data:]
	if len(below) == 0 || below[0].offset < header.end() {
		return false
	}
	if header.raw[0] == '"' && below[0].raw[0] == '"' && below[0].offset == header.end() {
		return true
	}
	// Among commas, one cell too many is more likely a decimal comma.
	plausible := v.separator != ',' && v.width > 2 || header.raw[0] == ' '
	return plausible && below[0].offset == header.end() && countsRows(below, 0)
}
