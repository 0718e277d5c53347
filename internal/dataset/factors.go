package dataset

import (
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/text"
)

// A factorColumn is a column of a block that holds levels. Its cells are first the codes of
// its spellings, and then the places of its levels.
type factorColumn struct {
	name, description string
	// feature is its column in the matrix, or else target is that among the targets.
	feature, target int
	spellings       dictionary
	// isText says that the file stores the cells as texts.
	isText bool
}

// cells is a column of an array that runs row by row.
type cells struct {
	values        []float64
	first, stride int
}

func (f *factorColumn) cellsIn(values []float64, width int, targets []float64, targetWidth int) cells {
	if f.target >= 0 {
		return cells{targets, f.target, targetWidth}
	}
	return cells{values, f.feature, width}
}

func (b *block) cellsOf(f *factorColumn) cells {
	if dense, ok := b.matrix.(*matrix.Dense); ok {
		return f.cellsIn(dense.Data, dense.Stride, b.targets, len(b.targetNames))
	}
	return f.cellsIn(nil, 0, b.targets, len(b.targetNames))
}

func (c cells) update(change func(value float64) float64) {
	for i := c.first; i < len(c.values); i += c.stride {
		c.values[i] = change(c.values[i])
	}
}

func (c cells) recode(codes []int) {
	c.update(func(code float64) float64 { return float64(codes[int(code)]) })
}

// firstRow returns the first row with a code, or -1.
func (c cells) firstRow(code int) int {
	for i := c.first; i < len(c.values); i += c.stride {
		if c.values[i] == float64(code) {
			return i / c.stride
		}
	}
	return -1
}

// spellNumbers turns the values in the factors of a binary or sparse file into codes.
func (j *job) spellNumbers(b *block) error {
	b.notation = plainNotation
	for k := range b.factors {
		f := &b.factors[k]
		b.cellsOf(f).update(func(value float64) float64 { return float64(f.spellings.code(numberName(value))) })
	}
	return j.shareSpellings(b)
}

// shareSpellings gives every rank the spellings of all, under the same codes.
func (j *job) shareSpellings(b *block) error {
	for k := range b.factors {
		f := &b.factors[k]
		all, err := exchange(j, f.spellings.list, nil)
		if err != nil {
			return err
		}
		if len(all) > 1 {
			var joined dictionary
			joined.merge(slices.Concat(all...))
			b.cellsOf(f).recode(joined.merge(f.spellings.list))
			f.spellings = joined
		}
	}
	return nil
}

// settleLevels turns the codes of a column into the places of its levels, which are the known
// ones if there are any.
func (j *job) settleLevels(b *block, f *factorColumn, known *Factor) (Factor, error) {
	factor := Factor{Column: f.name}
	if known != nil {
		factor = *known
	} else {
		factor.Levels, factor.Text = sortedLevels(f.spellings.list, b.notation, f.isText)
	}
	index, places := indexLevels(factor, b.notation), make([]int, len(f.spellings.list))
	for code, spelling := range f.spellings.list {
		var ok bool
		if places[code], ok = index.find(spelling, b.notation); !ok {
			return factor, j.errNewLevel(b, f, code, factor.Levels)
		}
	}
	b.cellsOf(f).recode(places)
	return factor, nil
}

func (j *job) errNewLevel(b *block, f *factorColumn, code int, levels []string) *Error {
	spelling := f.spellings.list[code]
	err := fault("%s has the level %s, which the fit never saw", f.description, quote(spelling)).
		hint("%s Mend or remove such rows, or fit anew with them.", suggest(spelling, "levels", levels))
	if row := b.cellsOf(f).firstRow(code); j.Group == nil {
		for _, dropped := range b.dropped {
			if dropped <= row {
				row++
			}
		}
		err.Message += ", in row " + numberName(float64(row+1)) + " of the data"
	}
	return err
}

// chooseBaselines applies baseline= to the factors among the features.
func (j *job) chooseBaselines(factors []Factor, n notation) error {
	for k := range factors {
		if factors[k].Baseline = factors[k].Levels[0]; j.options.noBaseline {
			factors[k].Baseline = ""
		}
	}
	chosen := map[*Factor]bool{}
	for _, entry := range j.options.baselines {
		f, spelling := factorOfEntry(factors, entry)
		if f == nil {
			var names []string
			for _, other := range factors {
				names = append(names, other.Column)
			}
			column, _, _ := strings.Cut(entry, "=")
			return fault("baseline= has %s, but no categorical feature is called %s", quote(entry), quote(column)).
				hint("%s", suggest(column, "categorical features", names))
		}
		level, ok := f.findBaseline(spelling, n)
		switch {
		case !ok:
			return fault("baseline= has %s, but no row has that level", quote(entry)).hint("%s", suggest(spelling, "levels", f.Levels))
		case chosen[f]:
			return fault("baseline= gives two levels of %s", quote(f.Column)).hint("Remove one of them.")
		}
		f.Baseline, chosen[f] = f.Levels[level], true
	}
	return nil
}

// findBaseline takes a number for a text of that value, where no text has its spelling.
func (f *Factor) findBaseline(spelling string, n notation) (int, bool) {
	if level := slices.Index(f.Levels, spelling); level >= 0 {
		return level, true
	}
	return indexLevels(Factor{Levels: f.Levels}, n).find(spelling, plainNotation)
}

// factorOfEntry splits column=level, in which both sides may hold = too.
func factorOfEntry(factors []Factor, entry string) (*Factor, string) {
	for at, r := range entry {
		if r != '=' {
			continue
		}
		if f := findFactor(factors, entry[:at]); f != nil {
			return f, strings.TrimSpace(norm.NFC.String(entry[at+1:]))
		}
	}
	return nil, ""
}

// noteOddLevels points out factors that are probably not meant as they are read.
func (j *job) noteOddLevels(f Factor, description string, rows int) {
	// A few rows may well differ in every cell.
	const fewRows = 20
	switch {
	case len(f.Levels) == 1 && f.Baseline != "":
		j.note("%s has only the level %s, and so gives no column", description, quote(f.Levels[0]))
	case len(f.Levels) == rows && rows > fewRows:
		j.note("%s has another level in every row; if it names the rows, add it to id= or drop=", description)
	}
	j.noteLookalikes(f, description)
}

// noteLookalikes points out the first two levels that differ only in case, spacing or a last point.
func (j *job) noteLookalikes(f Factor, description string) {
	seen := map[string]string{}
	for _, name := range f.Levels {
		key := strings.TrimSuffix(text.Fold(name), ".")
		if other, ok := seen[key]; ok {
			j.note("%s has both the levels %s and %s, which stay apart", description, quote(other), quote(name))
			return
		}
		seen[key] = name
	}
}
