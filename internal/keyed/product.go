package keyed

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/local-curvature/lcdc/internal/memory"
)

// Unnamed is the name of a column that comes from no table, until a set or a loop gives it its own.
const Unnamed = "#"

// Product is all combinations of the tuples of some sets, the last running fastest. It gives the
// entries of a vector their keys.
type Product struct {
	Sets []*Set
	// OfVariable marks the keys of a variable, whose order goes before that of data.
	OfVariable bool
}

// ProductOf returns the product of some sets.
func ProductOf(sets ...*Set) *Product { return &Product{Sets: sets} }

// Len counts the combinations.
func (p *Product) Len() int {
	count := 1
	for _, s := range p.Sets {
		count *= s.Len()
	}
	return count
}

// Names returns those of all columns.
func (p *Product) Names() (names []string) {
	for _, s := range p.Sets {
		for _, column := range s.Columns {
			names = append(names, column.Name)
		}
	}
	return names
}

// Header returns the names as results show them, all different.
func (p *Product) Header() (header []string) {
	for _, name := range p.Names() {
		if name == Unnamed {
			name = "index"
		}
		distinct := name
		for count := 2; slices.Contains(header, distinct); count++ {
			distinct = name + strconv.Itoa(count)
		}
		header = append(header, distinct)
	}
	return header
}

// Summary describes the keys in a few words.
func (p *Product) Summary() string {
	switch names := strings.Join(p.Header(), ", "); p.Len() {
	case 0:
		return "no keys"
	case 1:
		return fmt.Sprintf("1 key (%s), %s", names, Tuple(p.Row(0)))
	default:
		return fmt.Sprintf("%d keys (%s), from %s to %s", p.Len(), names, Tuple(p.Row(0)), Tuple(p.Row(p.Len()-1)))
	}
}

// Row returns the keys of a combination, in the columns that have a name.
func (p *Product) Row(i int) (keys []Key) {
	stride := p.Len()
	for _, s := range p.Sets {
		stride /= s.Len()
		for _, column := range s.Columns {
			if column.Name != "" {
				keys = append(keys, column.Key(i/stride%s.Len()))
			}
		}
	}
	return keys
}

// Columns writes all combinations out.
func (p *Product) Columns() (columns []Column) {
	if len(p.Sets) == 1 {
		return slices.Clone(p.Sets[0].Columns)
	}
	rows, stride := memory.Make[int32](p.Len()), p.Len()
	for _, s := range p.Sets {
		stride /= max(s.Len(), 1)
		for i := range rows {
			rows[i] = int32(i / stride % s.Len())
		}
		columns = append(columns, s.Pick(rows).Columns...)
	}
	return columns
}

// Find returns the position of each row of the columns, or Absent.
func (p *Product) Find(columns []Column) (positions []int32) {
	for k, s := range p.Sets {
		within := s.Find(columns[:len(s.Columns)]...)
		for i := 0; k > 0 && i < len(within); i++ {
			if positions[i] == Absent {
				within[i] = Absent
			} else if within[i] != Absent {
				within[i] += positions[i] * int32(s.Len())
			}
		}
		positions, columns = within, columns[len(s.Columns):]
	}
	return positions
}

// Locate returns the position of each combination of another product with as many columns. If both
// have the same names in another order, the names say which columns belong together.
func (p *Product) Locate(other *Product) []int32 {
	names, theirs, columns := p.Names(), other.Names(), other.Columns()
	sorted := slices.Sorted(slices.Values(names))
	if slices.Equal(sorted, slices.Sorted(slices.Values(theirs))) && len(slices.Compact(sorted)) == len(names) {
		slices.SortFunc(columns, func(a, b Column) int { return slices.Index(names, a.Name) - slices.Index(names, b.Name) })
	}
	return p.Find(columns)
}
