package lsp

import (
	"maps"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/dataset"
	"github.com/local-curvature/lcdc/internal/outline"
)

// The protocol's kinds of completion.
const (
	functionItem = 3
	variableItem = 6
	optionItem   = 10
	keywordItem  = 14
)

func loadEntry() outline.Entry {
	return outline.Entry{
		Signature: `load("file", option=…)`, Doc: "reads a data file, relative to the problem's; only in a data statement",
		Options: slices.Sorted(maps.Keys(dataset.Options())),
	}
}

// complete lists what may stand at an offset. The editor narrows that down to what is typed.
func (r *revision) complete(offset int) any {
	cursor, items := dsl.Surroundings(string(r.content), offset), []object{}
	typed := r.rangeOf(ast.Span{Start: cursor.Word.Start, End: ast.Position{Offset: offset}})
	add := func(kind int, label, inserted, detail, doc string) {
		items = append(items, object{
			"label": label, "kind": kind, "detail": detail, "documentation": doc, "textEdit": object{"range": typed, "newText": inserted},
		})
	}
	addOption := func(name, detail string) {
		switch {
		case !cursor.StartsArgument:
		case cursor.Assigned:
			add(optionItem, name, name, detail, "")
		default:
			add(optionItem, name, name+"=", detail, "")
		}
	}
	switch known := r.best().one; {
	case cursor.InText:
	case cursor.Function == "load":
		for _, name := range loadEntry().Options {
			addOption(name, dataset.Options()[name])
		}
	case cursor.StartsStatement:
		for _, word := range slices.Sorted(maps.Keys(known.Statements)) {
			entry := known.Statements[word]
			add(keywordItem, entry.Signature, entry.Signature, "", entry.Doc)
		}
		fallthrough // A further constraint may start a line.
	default:
		for _, name := range cursor.Names {
			add(variableItem, name, name, "", "")
		}
		for _, name := range known.Functions[cursor.Function].Options {
			addOption(name, "")
		}
		functions := map[string]outline.Entry{"load": loadEntry()}
		maps.Copy(functions, known.Functions)
		for _, name := range slices.Sorted(maps.Keys(functions)) {
			add(functionItem, name, name, functions[name].Signature, entryText(functions[name]))
		}
	}
	return items
}
