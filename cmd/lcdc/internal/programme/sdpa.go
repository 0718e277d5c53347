package programme

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/local-curvature/lcdc/internal/dataset"
)

const sdpaLayoutHint = "An SDPA file gives the number of variables, the number of blocks, their sizes and the costs, and then lines of matrix, block, row, column and value."

// sdpaReader reads SDPA's sparse format: minimise cᵀx subject to ΣxᵢFᵢ − F₀ ⪰ 0.
type sdpaReader struct {
	Programme
	rest string
	line int
	// size is that of the file, which bounds what it can list.
	size int
	// integers says that the list of integer variables has begun.
	integers bool
}

func parseSDPA(content string) (*Programme, error) {
	r := &sdpaReader{rest: content, size: len(content)}
	variables, err := r.count("the number of variables")
	if err != nil {
		return nil, err
	}
	blocks, err := r.count("the number of blocks")
	if err != nil {
		return nil, err
	}
	if err := r.readSizes(blocks); err != nil {
		return nil, err
	}
	if err := r.readCosts(variables); err != nil {
		return nil, err
	}
	if err := r.readEntries(); err != nil {
		return nil, err
	}
	r.noteUnused()
	return &r.Programme, nil
}

func (r *sdpaReader) fault(format string, args ...any) *dataset.Error {
	return faultAt(r.line, format, args...)
}

func isSDPASeparator(c rune) bool {
	return unicode.IsSpace(c) || c == ',' || c == '(' || c == ')' || c == '{' || c == '}'
}

// nextLine skips blank lines and comments, and returns nil at the end.
func (r *sdpaReader) nextLine() ([]string, error) {
	for r.rest != "" {
		var line, comment string
		line, r.rest, _ = strings.Cut(r.rest, "\n")
		r.line++
		if at := strings.IndexAny(line, `*"`); at >= 0 {
			line, comment = line[:at], line[at:]
		}
		if fields := strings.FieldsFunc(line, isSDPASeparator); len(fields) > 0 {
			return fields, nil
		}
		if err := r.readExtension(strings.TrimSpace(comment)); err != nil {
			return nil, err
		}
	}
	return nil, nil
}

// readExtension reads the comments after the costs in which mixed-integer solvers state more of the problem.
func (r *sdpaReader) readExtension(comment string) error {
	word := strings.ToUpper(strings.Trim(comment, "* \t"))
	if r.Columns == nil || !strings.HasPrefix(comment, "*") || word == "" {
		return nil
	}
	switch j, err := strconv.Atoi(strings.Fields(word + " .")[0]); {
	case word == "INTEGER":
		r.integers = true
	case word == "RANK1":
		return r.fault("a constraint on the rank makes the problem not convex")
	case !r.integers || err != nil:
	case j < 1 || j > len(r.Columns):
		return r.fault("an integer variable must be a whole number from 1 to %d, not %d", len(r.Columns), j)
	default:
		r.Columns[j-1].discreteAt = r.line
	}
	return nil
}

// numbers reads so many, over as many lines as they take. A label such as "= mDIM" may follow the last.
func (r *sdpaReader) numbers(count int, what string, use func(word string) error) error {
	for read := 0; read < count; {
		fields, err := r.nextLine()
		if err != nil {
			return err
		}
		if fields == nil {
			return withHint(r.fault("the file ends before %s", what), "It may have been cut short. "+sdpaLayoutHint)
		}
		if at := slices.IndexFunc(fields, func(field string) bool { return strings.Index(field, "=") > 0 }); at >= 0 && at < count-read {
			number, label, _ := strings.Cut(fields[at], "=")
			fields = append(fields[:at], number, "="+label)
		}
		taken := min(len(fields), count-read)
		for _, field := range fields[:taken] {
			if err := use(field); err != nil {
				return err
			}
		}
		read += taken
		if taken < len(fields) && strings.ContainsAny(fields[taken][:1], "0123456789+-.") {
			return withHint(r.fault("%s follows %s, which should end here with number %d", quoted(fields[taken]), what, count), sdpaLayoutHint)
		}
	}
	return nil
}

// whole reads a number from least to most.
func (r *sdpaReader) whole(word, what string, least, most int) (int, error) {
	value, err := strconv.Atoi(word)
	if err != nil || value < least || value > most {
		return 0, withHint(r.fault("%s must be a whole number from %d to %d, not %s", what, least, most, quoted(word)), sdpaLayoutHint)
	}
	return value, nil
}

func (r *sdpaReader) count(what string) (count int, err error) {
	err = r.numbers(1, what, func(word string) (err error) {
		count, err = r.whole(word, what, 1, MaxBytes)
		return err
	})
	return count, err
}

// readSizes reads those of the blocks. A diagonal one has a negative size.
func (r *sdpaReader) readSizes(count int) error {
	var orders []int
	diagonal := 0
	err := r.numbers(count, "the sizes of the blocks", func(word string) error {
		size, err := r.whole(word, "the size of a block", -MaxBytes, MaxBytes)
		if err != nil {
			return err
		}
		if size == 0 {
			return r.fault("block %d has the size 0", len(r.Blocks)+1)
		}
		if size > 0 {
			orders = append(orders, size)
		} else {
			diagonal -= size
		}
		r.Blocks = append(r.Blocks, Block{Name: fmt.Sprint("block", len(r.Blocks)+1), Order: max(size, -size), Diagonal: size < 0})
		return nil
	})
	if err != nil {
		return err
	}
	if diagonal > maxUnlisted+r.size {
		return r.fault("the diagonal blocks have %d rows, which is far more than the file has entries for", diagonal)
	}
	return checkOrders(orders, r.line)
}

func (r *sdpaReader) readCosts(count int) error {
	var columns []Column
	err := r.numbers(count, "the costs", func(word string) error {
		cost, err := parseCoefficient(word, r.line)
		columns = append(columns, Column{Cost: cost, Lower: -infinity, Upper: infinity})
		return err
	})
	r.Columns = columns
	return err
}

func (r *sdpaReader) readEntries() error {
	for {
		fields, err := r.nextLine()
		if err != nil {
			return err
		}
		if fields == nil {
			break
		}
		if err := r.readEntry(fields); err != nil {
			return err
		}
	}
	for k := range r.Blocks {
		entries, err := distinct(r.Blocks[k].Entries, func(Entry) string { return "this entry, or its mirror image," })
		if err != nil {
			return err
		}
		r.Blocks[k].Entries = entries
	}
	return nil
}

func (r *sdpaReader) readEntry(fields []string) error {
	if len(fields) != 5 {
		return withHint(r.fault("an entry has 5 fields, but this is %s", quoted(strings.Join(fields, " "))), sdpaLayoutHint+" The dense format is not read.")
	}
	matrix, err := r.whole(fields[0], "the number of a matrix", 0, len(r.Columns))
	if err != nil {
		return err
	}
	number, err := r.whole(fields[1], "the number of a block", 1, len(r.Blocks))
	if err != nil {
		return err
	}
	block := &r.Blocks[number-1]
	i, err := r.whole(fields[2], "a row of this block", 1, block.Order)
	if err != nil {
		return err
	}
	j, err := r.whole(fields[3], "a column of this block", 1, block.Order)
	if err != nil {
		return err
	}
	value, err := parseCoefficient(fields[4], r.line)
	if err != nil {
		return err
	}
	if block.Diagonal && i != j {
		return r.fault("block %d is diagonal, since its size is negative, but this entry lies in row %d and column %d", number, i, j)
	}
	column := matrix - 1
	if matrix == 0 {
		column, value = Constant, -value
	}
	block.Entries = append(block.Entries, newEntry(block.place(i-1, j-1), column, value, r.line))
	return nil
}

// noteUnused points to the one sign that a file was cut at the end of a line.
func (r *sdpaReader) noteUnused() {
	used := make([]bool, len(r.Columns))
	for _, block := range r.Blocks {
		for _, e := range block.Entries {
			if e.Column != Constant {
				used[e.Column] = true
			}
		}
	}
	if first := slices.Index(used, false); first >= 0 {
		r.note("the matrix of variable %d has no entries; check that the file was not cut short", first+1)
	}
}
