package dsl

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/keyed"
	"github.com/local-curvature/lcdc/internal/memory"
)

// usage follows what a problem makes of its keys. A misspelt key shows as a row that nothing reads or selects.
type usage struct {
	// read marks the rows of each table that is looked up by key.
	read map[*namedTable][]bool
	// wholeColumns holds the uses of a column as a vector, by the keys of that vector.
	wholeColumns map[*keyed.Product]*wholeColumn
	// selections lists the columns that loops select from, in the order of the text.
	selections []*selection
	// compared marks the columns whose cells have served as keys.
	compared map[*keyed.Field]bool
	// ordered marks the keys whose order has a note.
	ordered map[*keyed.Domain]bool
	notes   []string
}

type wholeColumn struct {
	*symbol
	// joined says that the vector was looked up by the keys of another, and so need not be read whole.
	joined bool
}

// selection is the keys of one domain that selections have offered, and those that they could have taken.
type selection struct {
	domain           *keyed.Domain
	offered, matched []bool
	// by is the first selector that varies.
	by *diagnose.Place
}

func newUsage() usage {
	return usage{read: map[*namedTable][]bool{}, wholeColumns: map[*keyed.Product]*wholeColumn{}, compared: map[*keyed.Field]bool{}, ordered: map[*keyed.Domain]bool{}}
}

func (u *usage) note(place diagnose.Place, format string, args ...any) {
	if note := place.String() + ": " + fmt.Sprintf(format, args...); !slices.Contains(u.notes, note) {
		u.notes = append(u.notes, note)
	}
}

func countOf(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return strconv.Itoa(count) + " " + noun + "s"
}

func (u *usage) markRead(table *namedTable, rows []int32) {
	if u.read[table] == nil {
		u.read[table] = memory.Make[bool](table.Keys.Len())
	}
	read := u.read[table]
	for _, row := range rows {
		if row != keyed.Absent {
			read[row] = true
		}
	}
}

func (u *usage) readAll(table *namedTable) { u.markRead(table, everyRow(table.Keys.Len())) }

// noteOrder offers sorted for keys from a table that are out of their evident order.
func (u *usage) noteOrder(order keyed.Column, place diagnose.Place) {
	if order.Domain.Origin == nil || u.ordered[order.Domain] {
		return
	}
	if row, found := order.Disorder(); found {
		u.ordered[order.Domain] = true
		u.note(place, "%s follows the order in which the keys first appear, where %s comes after %s (%s); for their natural order, make the set with sorted(…)",
			place.Text(), order.Key(row).Quoted(), order.Key(row-1).Quoted(), order.Domain.Origin(order.Codes[row]))
	}
}

// noteOrderOf is noteOrder for a function that combines the neighbouring entries of a vector.
func (u *usage) noteOrderOf(keys *keyed.Product, place diagnose.Place) {
	if keys != nil {
		columns := keys.Sets[len(keys.Sets)-1].Columns
		u.noteOrder(keyed.Distinct(columns[len(columns)-1]).Columns[0], place)
	}
}

// noteStrayKey points out a word in quotes that no key of a column matches.
func (c *checker) noteStrayKey(expr ast.Expr, key, among keyed.Column) {
	if !c.varies(expr) && key.Domain.Origin == nil && among.Domain.Len() > 1 {
		c.noteUnknownKey(c.slot(expr), key.Key(0), among.Domain)
	}
}

func (u *usage) noteUnknownKey(place diagnose.Place, key keyed.Key, among *keyed.Domain) {
	if among.IsRange() && key.Kind() == keyed.NumberKind || among.Code(key) != keyed.Absent {
		return
	}
	advice := "the keys are such as " + among.Key(0).Quoted()
	if meant, ok := among.Nearest(key); ok {
		advice = "did you mean " + meant.Quoted() + "?"
	}
	u.note(place, "no key here is %s; %s", key.Quoted(), advice)
}

// noteMembers points out a word of a list that the keys tested against it never are.
func (c *checker) noteMembers(set ast.Expr, members keyed.Column, item ast.Expr, keys keyed.Column) {
	if members.Domain.Origin != nil || members.Domain.HasNumbers() || !c.varies(item) || c.varies(set) {
		return
	}
	if row := slices.Index(members.In(keys.Domain), keyed.Absent); row >= 0 {
		c.noteUnknownKey(c.slot(set), members.Key(row), keys.Domain)
	}
}

// noteSelection counts a key as matched if the set behind the selector has it, whatever a condition leaves of that.
func (c *checker) noteSelection(expr ast.Expr, selector, among keyed.Column) {
	c.requireLikeKeys(expr, selector, among)
	c.noteStrayKey(expr, selector, among)
	if among.Domain.Origin == nil {
		return
	}
	at := slices.IndexFunc(c.selections, func(s *selection) bool { return s.domain == among.Domain })
	if at < 0 {
		count := among.Domain.Len()
		at, c.selections = len(c.selections), append(c.selections, &selection{domain: among.Domain, offered: memory.Make[bool](count), matched: memory.Make[bool](count)})
	}
	s := c.selections[at]
	for _, code := range among.Codes {
		s.offered[code] = true
	}
	for code, other := range (keyed.Column{Domain: s.domain, Codes: everyRow(s.domain.Len())}).In(selector.Domain) {
		s.matched[code] = s.matched[code] || other != keyed.Absent
	}
	if s.by == nil && c.varies(expr) {
		s.by = new(c.slot(expr))
	}
}

func (u *usage) lookalikeNotes(table *namedTable) (notes []string) {
	for _, field := range table.Fields {
		if !field.IsKey && !u.compared[field] {
			continue
		}
		if column, err := field.Keys(); err == nil && column.Domain.Lookalikes() != "" {
			notes = append(notes, columnSpelling(table.name, field.Name)+" has "+column.Domain.Lookalikes())
		}
	}
	return notes
}

// keyNotes returns all notes on keys, once the whole problem is checked.
func (c *checker) keyNotes() []string {
	for _, column := range c.wholeColumns {
		if !column.joined {
			c.readAll(column.table)
		}
	}
	notes := slices.Concat(c.notes, c.levelNotes())
	for _, name := range slices.Sorted(maps.Keys(c.tables)) {
		table := c.tables[name]
		notes = append(notes, c.lookalikeNotes(table)...)
		if row := slices.Index(c.read[table], false); row >= 0 {
			unread := len(c.read[table]) - len(slices.DeleteFunc(slices.Clone(c.read[table]), func(read bool) bool { return !read }))
			notes = append(notes, fmt.Sprintf("%s: the problem never reads %s of %s, such as this one, with the key %s; is a key misspelt?",
				table.Where(row), countOf(unread, "row"), name, keyed.Describe(table.Keys.Columns, row)))
		}
	}
	for _, s := range c.selections {
		for code := range s.offered {
			if s.by != nil && s.offered[code] && !s.matched[code] {
				notes = append(notes, fmt.Sprintf("%s: %s at %s is never %s, so it selects no row with that key; is a key misspelt?",
					s.domain.Origin(int32(code)), s.by.Text(), s.by, s.domain.Key(int32(code)).Quoted()))
				break
			}
		}
	}
	return notes
}
