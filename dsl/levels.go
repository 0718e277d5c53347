package dsl

import (
	"fmt"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/tree"
)

// Each file numbers the levels of its own categorical columns, so the numbers mean nothing in another.

// levelNotes points out where the level numbers of one file serve as positions in the data of
// another, or index one value together with the different levels of another.
func (c *checker) levelNotes() (notes []string) {
	const advice = `each file numbers its own levels, so to join by value, read both with table(…, key=…)`
	if len(c.loads) < 2 {
		return nil
	}
	sources := c.sourcesOfNames()
	indexed := map[string]loadedName{}
	ast.Inspect(c.file, func(node ast.Node) bool {
		e, ok := node.(*ast.Index)
		if !ok || e.From == nil || c.isCondition(e.From) {
			return true
		}
		for _, numbers := range sourcesIn(e.From, sources) {
			if numbers.levels() == nil {
				continue
			}
			place := c.place(e)
			isOther := func(data loadedName) bool { return data.Path != numbers.Path }
			if at := slices.IndexFunc(sourcesIn(e.Operand, sources), isOther); at >= 0 {
				notes = append(notes, fmt.Sprintf("%s: %s takes the level numbers of %s as rows of %s; %s",
					place, place.Text(), numbers.Path, sourcesIn(e.Operand, sources)[at].Path, advice))
			} else if first, ok := indexed[spelling(e.Operand)]; !ok {
				indexed[spelling(e.Operand)] = numbers
			} else if isOther(first) && !slices.Equal(first.levels(), numbers.levels()) {
				notes = append(notes, fmt.Sprintf("%s: %s is indexed by the level numbers of both %s and %s, whose levels differ; %s",
					place, c.slot(e.Operand).Text(), first.Path, numbers.Path, advice))
			}
		}
		return true
	})
	return slices.Compact(notes)
}

// noteLoadedVector points out a vector from a file that meets the keys of a table by position.
func (c *checker) noteLoadedVector(n, other *tree.Node, place diagnose.Place) {
	at := slices.IndexFunc(c.loads, func(l loaded) bool { return slices.Contains(l.Names, n.Text) })
	if at >= 0 && n.Kind == ast.Vector && other.Keys.Sets[0].Columns[0].Domain.Origin != nil {
		c.note(place, "%s has no keys, so its rows meet the keys of %s by position; to join by value, read %s with table(…, key=…)", n.Text, other.Place.Text(), c.loads[at].Path)
	}
}

// loadedName is one of the names of a load.
type loadedName struct {
	*loaded
	name string
}

func (n loadedName) levels() []string { return n.loaded.levels[n.name] }

// sourcesOfNames returns the loaded names whose entries each name rests on.
func (c *checker) sourcesOfNames() map[string][]loadedName {
	sources := map[string][]loadedName{}
	for k := range c.loads {
		for _, name := range c.loads[k].Names {
			sources[name] = []loadedName{{&c.loads[k], name}}
		}
	}
	for _, statement := range c.file.Statements {
		_, isVariable := statement.(*ast.Var)
		if names, values := declaredBy(statement), expressionsOf(statement); len(names) == 1 && len(values) == 1 && !isVariable {
			sources[names[0].Text] = sourcesIn(values[0], sources)
		}
	}
	return sources
}

// sourcesIn looks through arithmetic and the operands of indices, but not through functions, which may reduce.
func sourcesIn(expr ast.Expr, sources map[string][]loadedName) (found []loadedName) {
	switch e := expr.(type) {
	case *ast.Name:
		return sources[e.Text]
	case *ast.Index:
		return sourcesIn(e.Operand, sources)
	case *ast.Chain, *ast.Unary:
		for _, operand := range operandsOf(e) {
			for _, source := range sourcesIn(operand, sources) {
				if !slices.Contains(found, source) {
					found = append(found, source)
				}
			}
		}
	}
	return found
}
