package dsl

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/keyed"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/matrix"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/tree"
)

// lookup is an index by keys. An index that chooses several keys extends the loop, as a `for` would.
type lookup struct {
	e *ast.Index
	// inner has a tuple for each entry, and the key of index k under slotName(k).
	outer, inner *loop
	// several lists the indices that choose more than one key. The entries keep those keys,
	// unless a range has shifted them or a vector may repeat them.
	several []int
	keyless bool
	// byPosition lets numbers be positions in a set of words, as they may in a variable.
	byPosition bool
}

func slotName(k int) string { return "[" + strconv.Itoa(k) + "]" }

func (k *lookup) columns(slots ...int) (columns []keyed.Column) {
	for _, slot := range slots {
		column, _ := k.inner.key(slotName(slot))
		columns = append(columns, column.Column)
	}
	return columns
}

func (k *lookup) allColumns() []keyed.Column {
	var slots []int
	for slot := range k.e.Ranges() {
		slots = append(slots, slot)
	}
	return k.columns(slots...)
}

// indexesByKey reports whether an index outside any loop needs more than positions and the names of columns.
func (c *checker) indexesByKey(e *ast.Index) bool {
	if s := c.symbolOf(e.Operand); s != nil && s.table != nil {
		return s.field != nil || c.symbolOf(e) == nil
	}
	if c.indexedSet(e) != nil {
		return false
	}
	isSymbol := func(expr ast.Expr) bool {
		list, isList := expr.(*ast.List)
		return !isText(expr) && (!isList || loopIn(list) != nil) && c.symbolOf(expr) != nil && (c.symbolOf(expr).field == nil || c.symbolOf(expr).set != nil)
	}
	return len(e.Ranges()) > 2 || slices.ContainsFunc(e.Ranges(), func(r ast.Range) bool { return !mentionsEnd(r) && slices.ContainsFunc(present(r.From, r.To), isSymbol) })
}

func (c *checker) choosesSeveral(r ast.Range) bool {
	if r.From == nil || r.To != nil {
		return true
	}
	_, isList := r.From.(*ast.List)
	s := c.symbolOf(r.From)
	return isList || s != nil && s.set != nil
}

func mentionsEnd(r ast.Range) (found bool) {
	for _, expr := range present(r.From, r.To) {
		ast.Inspect(expr, func(node ast.Node) bool {
			name, isName := node.(*ast.Name)
			_, isOpenEnd := node.(*ast.OpenEnd)
			found = found || isOpenEnd || isName && name.Text == "end"
			return !found
		})
	}
	return found
}

func (c *checker) indexedBatch(l *loop, e *ast.Index) batch {
	place := c.place(e)
	switch s := c.symbolOf(e.Operand); {
	case c.indexedSet(e) != nil && c.isKey(e):
		return c.keysAsNumbers(l, e)
	case c.indexedSet(e) != nil:
		c.failVaryingPart(e)
	case c.namingColumns(e) != nil:
		return c.cellsOfColumns(l, e, nil)
	case c.namingColumns(e.Operand) != nil:
		return c.cellsOfColumns(l, c.namingColumns(e.Operand), e)
	case s == nil || s.table == nil:
		return c.indexed(l, e, c.batchOf(l, e.Operand))
	case s.field == nil:
		name := c.slot(e.Operand).Text()
		place.Fail("Take a column first, as in "+columnSpelling(name, s.table.Fields[len(s.table.Fields)-1].Name)+"[key], or "+name+"[column][key] for the one that a key names.", "%s is a table, and has no entries of its own", name)
	case s.field.IsKey:
		return c.keysAsNumbers(l, e)
	default:
		k, rows := c.rowsOf(l, e, s)
		if k.inner.n == 0 {
			return vectors(l, nil, ast.Vector, nil)
		}
		columns := k.allColumns()
		missing := func(i int) ([]keyed.Key, string) {
			return keysAt(columns, i), originOf(columns, s.table.Keys.Columns, i)
		}
		return k.batch(c.cellsAt(s, rows, place, missing), false)
	}
	return batch{}
}

func keysAt(columns []keyed.Column, i int) (keys []keyed.Key) {
	for _, column := range columns {
		keys = append(keys, column.Key(i))
	}
	return keys
}

// originOf says where the part of a key that a set has never seen comes from, and what it may misspell.
func originOf(columns, among []keyed.Column, i int) string {
	for j, column := range columns {
		key := column.Key(i)
		if among[j].Domain.Code(key) != keyed.Absent {
			continue
		}
		var advice []string
		if column.Domain.Origin != nil {
			advice = append(advice, key.Quoted()+" comes from "+column.Domain.Origin(column.Codes[i])+".")
		}
		if meant, ok := among[j].Domain.Nearest(key); ok {
			return strings.Join(append(advice, "Did you mean "+meant.Quoted()+"? "), " ")
		}
		return strings.Join(append(advice, "The keys there are such as "+among[j].Key(0).Quoted()+". "), " ")
	}
	return ""
}

// rowsOf returns the row of a table for each entry that an index chooses, or Absent.
func (c *checker) rowsOf(l *loop, e *ast.Index, s *symbol) (*lookup, []int32) {
	k := &lookup{e: e, outer: l, inner: l.extended(everyRow(l.n))}
	if c.lookUp(k, keyed.ProductOf(s.table.Keys)); k.inner.n == 0 {
		return k, nil
	}
	columns := k.allColumns()
	for j, r := range e.Ranges() {
		if r.From != nil && r.To == nil && s.table.fallback != nil {
			c.noteStrayKey(r.From, columns[j], s.table.Keys.Columns[j])
		}
	}
	return k, s.table.Keys.Find(columns...)
}

// cellsAt returns the numbers in some rows of a column. missing gives the key of an entry that has no row, with advice.
func (c *checker) cellsAt(s *symbol, rows []int32, place diagnose.Place, missing func(i int) ([]keyed.Key, string)) *tree.Node {
	c.markRead(s.table, rows)
	values := memory.Make[float64](len(rows))
	for i, row := range rows {
		switch {
		case row != keyed.Absent:
			if values[i] = s.field.Numbers[row]; math.IsNaN(values[i]) {
				place.FailWith(s.field.Fault(int(row)))
			}
		case s.table.fallback != nil:
			values[i] = *s.table.fallback
		default:
			key, advice := missing(i)
			place.Fail(advice+"Add the row, or say what a missing one means, with default=0 in table(…).", "%s has no row for %s", s.table.title(), keyed.Tuple(key))
		}
	}
	return vector(values, linear.Extent{N: len(values)}, place)
}

// keysInCells checks T.column[…] for a column of keys.
func (c *checker) keysInCells(l *loop, e *ast.Index) keyColumn {
	s, place := c.symbolOf(e.Operand), c.place(e)
	k, rows := c.rowsOf(l, e, s)
	if k.several != nil {
		place.Fail("Give one key in each place.", "%s is a vector, where one key is needed", place.Text())
	}
	if i := slices.Index(rows, keyed.Absent); i >= 0 {
		columns := k.allColumns()
		place.Fail(originOf(columns, s.table.Keys.Columns, i)+"Add the row; default= stands only for numbers.", "%s has no row for %s", s.table.title(), keyed.Describe(columns, i))
	}
	c.markRead(s.table, rows)
	return keyColumn{Column: c.cellsOf(s, rows, place)}
}

// indexed checks an index of a value, which goes by keys if that has them.
func (c *checker) indexed(l *loop, e *ast.Index, operand batch) batch {
	if operand.keys() == nil {
		return c.positioned(l, e, operand)
	}
	keys, place := operand.keys(), c.place(e)
	if !operand.shared {
		place.Fail("Give all indices in one pair of brackets, or name the value with let outside the loop.", "%s has keys that vary with the loop, and takes no index", c.slot(e.Operand).Text())
	}
	if e.Columns == nil && e.From != nil && e.To == nil && c.isCondition(e.From) {
		return c.masked(l, e, operand)
	}
	if e.Columns == nil && len(keys.Names()) > 1 && !slices.ContainsFunc(present(e.From, e.To), c.varies) && !c.isKey(e.From) {
		return c.positioned(l, e, operand)
	}
	k := &lookup{e: e, outer: l, inner: l.extended(everyRow(l.n)), byPosition: true}
	if c.lookUp(k, keys); k.inner.n == 0 {
		return vectors(l, nil, ast.Vector, nil)
	}
	columns := k.allColumns()
	positions := keys.Find(columns)
	if i := slices.Index(positions, keyed.Absent); i >= 0 {
		var among []keyed.Column
		for _, set := range keys.Sets {
			among = append(among, set.Columns...)
		}
		name := c.slot(e.Operand).Text()
		place.Fail(originOf(columns, among, i)+"Loop over the set that "+name+" ranges over, or leave such keys out with if (…) in ….", "%s has no entry for %s", name, keyed.Describe(columns, i))
	}
	b := k.batch(c.taken(operand.node, matrix.Listed(positions), place), keys.OfVariable)
	if operand.kind() == ast.RowVector && b.kind() == ast.Vector {
		b.shape = vectorShape(ast.RowVector, b.shape.Rows)
	}
	return b
}

// masked keeps the entries of a vector with keys for which a condition holds.
func (c *checker) masked(l *loop, e *ast.Index, operand batch) batch {
	all, place := c.spread(l, operand), c.place(e)
	condition := c.fittedTo(l, c.constantBatch(l, e.From, "the index"), all, place)
	kept := placesOf(condition.Values, true)
	if len(kept) == 0 {
		return vectors(l, nil, ast.Vector, nil)
	}
	n := c.taken(all.node, matrix.Listed(kept), place)
	n.Keys = &keyed.Product{Sets: []*keyed.Set{keyed.NewSet(all.keys().Columns()...).Pick(kept)}, OfVariable: all.keys().OfVariable}
	return vectors(l, n, operand.kind(), n.Keys.Sets[0].Columns[0].Codes)
}

// batch gives the chosen entries their shape and their keys.
func (k *lookup) batch(entries *tree.Node, ofVariable bool) batch {
	if k.several == nil {
		return scalars(entries)
	}
	owners := k.inner.ownersIn(k.outer)
	if slices.Sort(k.several); !k.keyless {
		set := keyed.NewSet(append([]keyed.Column{ownerColumn(k.outer, owners)}, k.columns(k.several...)...)...)
		entries.Keys = &keyed.Product{Sets: []*keyed.Set{set}, OfVariable: ofVariable}
	}
	return vectors(k.outer, entries, ast.Vector, owners)
}

// lookUp finds the key of each index. Within one set, the bare colons take the tuples that the other indices select.
func (c *checker) lookUp(k *lookup, keys *keyed.Product) {
	ranges, place := k.e.Ranges(), c.place(k.e)
	if names := keys.Header(); len(ranges) != len(names) {
		name := c.slot(k.e.Operand).Text()
		place.Fail("Write "+name+"["+strings.Join(names, ", ")+"], with : for all keys in a place.", "%s has %s, but this gives %d", name, countOf(len(names), "key"), len(ranges))
	}
	first := 0
	for _, set := range keys.Sets {
		var open []int
		for j, column := range set.Columns {
			if ranges[first+j].From == nil {
				open = append(open, j)
			} else if k.inner.n > 0 {
				c.choose(k, first+j, column)
			}
		}
		if open != nil && k.inner.n > 0 {
			c.chooseRest(k, set, first, open)
		}
		first += len(set.Columns)
	}
}

func (c *checker) chooseRest(k *lookup, set *keyed.Set, first int, open []int) {
	var j join
	for column, r := range k.e.Ranges()[first:][:len(set.Columns)] {
		if r.From != nil {
			keys := k.columns(first + column)[0]
			c.noteSelection(r.From, keys, set.Columns[column])
			j.on(keys, set.Columns[column])
		}
	}
	from, rows := j.pairs(k.inner.n, set.Len(), c.place(k.e))
	k.inner = k.inner.extended(from)
	for _, column := range open {
		k.inner.keys[slotName(first+column)] = keyColumn{Column: set.Columns[column].Pick(rows)}
		k.several = append(k.several, first+column)
	}
}

// choose checks one index among the keys of a column.
func (c *checker) choose(k *lookup, slot int, among keyed.Column) {
	r, isNumeric := k.e.Ranges()[slot], among.Domain.HasNumbers()
	order := func() keyed.Column { return keyed.Distinct(among).Columns[0] }
	first, last := 1, 0
	if r.To != nil || mentionsEnd(r) {
		last = len(order().Codes)
		if numbers, _ := order().Floats(); numbers != nil {
			first, last = int(slices.Min(numbers)), int(slices.Max(numbers))
		}
	}
	rangeEnd := func(expr ast.Expr) []float64 {
		if isNumeric || !c.isKey(expr) {
			return c.wholeNumbers(k.inner, expr)
		}
		return c.positionsIn(k.inner, expr, order())
	}
	keys := c.chosen(k, slot, first, last, rangeEnd)
	if !isNumeric && keys.Domain.IsNumeric() && keys.Domain.Origin == nil && (k.byPosition || r.To != nil) && k.inner.n > 0 {
		keys = order().Pick(c.positionsFrom(k.inner, keys, len(order().Codes), c.slot(r.From)))
	}
	if k.inner.n > 0 {
		c.requireLikeKeys(r.From, keys, among)
	}
	keys.Name = among.Name
	k.inner.keys[slotName(slot)] = keyColumn{Column: keys}
}

// requireLikeKeys refuses keys of another kind than all that they are sought among, which a default would hide.
func (c *checker) requireLikeKeys(expr ast.Expr, keys, among keyed.Column) {
	if keys.Domain.MayMeet(among.Domain) {
		return
	}
	place, where := c.slot(expr), ""
	if among.Domain.Origin != nil {
		where = " (" + among.Domain.Origin(among.Codes[0]) + ")"
	}
	place.Fail("Keys match by value, and never by position. Check the order of the indices, and that all files write numbers and dates as such.",
		"%s is %s, but the keys in this place are of another kind, such as %s%s", place.Text(), keys.Key(0).Quoted(), among.Key(0).Quoted(), where)
}

// positionsIn returns the positions, from 1, of the keys that end a range.
func (c *checker) positionsIn(l *loop, expr ast.Expr, order keyed.Column) []float64 {
	keys := c.keysIn(l, expr)
	if keys.Domain.IsNumeric() {
		return c.wholeNumbers(l, expr)
	}
	c.noteOrder(order, c.slot(expr))
	positions := memory.Make[float64](l.n)
	for i, row := range keyed.NewSet(order).Find(keys.Column) {
		if row == keyed.Absent {
			c.slot(expr).Fail(originOf([]keyed.Column{keys.Column}, []keyed.Column{order}, i), "the range cannot end at %s, which is no key in this place", keys.Key(i).Quoted())
		}
		positions[i] = float64(row + 1)
	}
	return positions
}

// chosen returns the keys that an index gives, and extends the lookup if they are several. An open
// range runs from first to last.
func (c *checker) chosen(k *lookup, slot, first, last int, rangeEnd func(ast.Expr) []float64) keyed.Column {
	r, outer := k.e.Ranges()[slot], c.end
	c.end = &brackets{call: c.slot(r.From).Call, last: last, outer: outer}
	defer func() { c.end = outer }()
	var from []int32
	var keys keyed.Column
	switch s := c.symbolOf(r.From); {
	case r.To != nil:
		starts := memory.Repeat(float64(first), k.inner.n)
		if c.slot(r.From).Text() != ":" {
			starts = rangeEnd(r.From)
		}
		owners, numbers := c.between(starts, rangeEnd(r.To), c.place(k.e))
		from, keys, k.keyless = owners, numbers.Column, true
	case s != nil && s.set != nil:
		var rows []int32
		from, rows = new(join).pairs(k.inner.n, s.set.Len(), c.place(k.e))
		keys = c.singleKeys(r.From).Columns[0].Pick(rows)
	case c.isKey(r.From):
		return c.keysIn(k.inner, r.From).Column
	default:
		b := c.spread(k.inner, c.constantBatch(k.inner, r.From, "the index"))
		if b.kind() == ast.Matrix {
			c.slot(r.From).Fail("", "an index must be a key or a vector of them, and %s is neither", c.slot(r.From).Text())
		}
		if keys = keyed.Numbers(b.values()); b.kind() == ast.Scalar {
			return keys
		}
		from, k.keyless = b.ownerList(k.inner), true
		if c.isCondition(r.From) {
			from, keys = c.holding(k, b, last, c.slot(r.From))
		}
	}
	k.inner, k.several = k.inner.extended(from), append(k.several, slot)
	return keys
}

// holding returns the positions at which each member of a condition holds.
func (c *checker) holding(k *lookup, condition batch, length int, place diagnose.Place) (from []int32, positions keyed.Column) {
	if sizeOfShape(condition.shape) != length {
		place.Fail("A condition in an index has an entry for each row or column that it chooses from. For keys, loop with for … if ….",
			"sizes differ: %s is %s, which does not fit this index", place.Text(), c.describeMember(condition))
	}
	var numbers []float64
	for _, i := range placesOf(condition.values(), true) {
		from, numbers = append(from, i/int32(length)), append(numbers, float64(int(i)%length+1))
	}
	return from, keyed.Numbers(numbers)
}

// positionsFrom turns numbers from 1 to length into positions from 0.
func (c *checker) positionsFrom(l *loop, keys keyed.Column, length int, place diagnose.Place) []int32 {
	positions := keys.In(keyed.RangeDomain(1, length))
	if i := slices.Index(positions, keyed.Absent); i >= 0 {
		place.Fail("Positions count from 1.", "the index must be a whole number from 1 to %d, not %s%s", length, keys.Key(i).Quoted(), l.describe(i))
	}
	return positions
}
