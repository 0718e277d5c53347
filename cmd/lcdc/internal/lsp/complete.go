package lsp

import (
	"maps"
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/dataset"
	"github.com/local-curvature/lcdc/internal/outline"
	"github.com/local-curvature/lcdc/internal/text"
)

// The protocol's kinds of completion.
const (
	functionItem = 3
	fieldItem    = 5
	variableItem = 6
	optionItem   = 10
	keywordItem  = 14
)

// A reader is a function that stands only in a data statement.
type reader struct {
	signature, doc string
	// options gives what each option takes.
	options func() map[string]string
}

var readers = map[string]reader{
	"load":  {`load("file", option=…)`, "reads a data file, relative to the problem's; only in a data statement", dataset.Options},
	"table": {`table("file", key=…, option=…)`, "reads a table whose rows are found by their keys; only in a data statement", dataset.TableOptions},
}

func (r reader) entry() outline.Entry {
	return outline.Entry{Signature: r.signature, Doc: r.doc, Options: slices.Sorted(maps.Keys(r.options()))}
}

// functions returns those that a text can call, among which its own hide the readers.
func (a *analysis) functions() map[string]outline.Entry {
	functions := map[string]outline.Entry{}
	for name, r := range readers {
		functions[name] = r.entry()
	}
	maps.Copy(functions, a.one.Functions)
	return functions
}

// optionsOf returns what the options of a reader take, or nil for any other function.
func (a *analysis) optionsOf(function string) map[string]string {
	if _, hidden := a.one.Functions[function]; hidden || readers[function].options == nil {
		return nil
	}
	return readers[function].options()
}

// columnsOf returns those that a dot can take.
func (r *revision) columnsOf(table string) []string {
	known, _ := r.columns.Load(table)
	columns, _ := known.([]string)
	return slices.DeleteFunc(slices.Clone(columns), func(name string) bool { return text.NameLength(name) < len(name) })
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
	a := r.best()
	switch known, options := a.one, a.optionsOf(cursor.Function); {
	case cursor.InText:
	case cursor.Table != "":
		for _, name := range r.columnsOf(cursor.Table) {
			add(fieldItem, name, name, "", "")
		}
	case options != nil:
		for _, name := range slices.Sorted(maps.Keys(options)) {
			addOption(name, options[name])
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
		functions := a.functions()
		for _, name := range slices.Sorted(maps.Keys(functions)) {
			add(functionItem, name, name, functions[name].Signature, entryText(functions[name]))
		}
	}
	return items
}
