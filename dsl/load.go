package dsl

import (
	"maps"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/operand"
)

// loadRequest is a source with the statement that asks for it, if there is one.
type loadRequest struct {
	DataSource
	call *ast.Call
}

func loadCall(statement *ast.Data) *ast.Call {
	if call, ok := statement.Value.(*ast.Call); ok && (call.Function.Text == "load" || isTableCall(call)) {
		return call
	}
	return nil
}

// sources merges the caller's sources with the `load`s of the text, and leaves out those
// whose names all have values.
func (u *unit) sources(options Options) []loadRequest {
	var requests []loadRequest
	for _, statement := range u.file.Statements {
		if data, ok := statement.(*ast.Data); ok && loadCall(data) != nil {
			requests = append(requests, u.request(data))
		}
	}
	for _, source := range options.Data {
		requests = u.override(requests, source)
	}
	return slices.DeleteFunc(requests, func(r loadRequest) bool {
		return !slices.ContainsFunc(r.Names, func(name string) bool { return u.given[name] == nil && u.tables[name] == nil })
	})
}

func (u *unit) override(requests []loadRequest, source DataSource) []loadRequest {
	names := strings.Join(source.Names, ",")
	if len(source.Names) == 0 {
		u.fail("Name the features and the target, as in A,b, or the whole file with one name.", "the data %q needs a name", source.Path)
	}
	for i := range requests {
		switch r := &requests[i]; {
		case slices.Equal(r.Names, source.Names):
			r.Path, r.InText = source.Path, false
			maps.Copy(r.Options, source.Options)
			return requests
		case slices.ContainsFunc(r.Names, func(name string) bool { return slices.Contains(source.Names, name) }):
			u.fail("Give the same names in the same order.", "data is given for %s, but the problem loads %s together", names, strings.Join(r.Names, ","))
		}
	}
	source.InText = false
	u.supplied = append(u.supplied, source.Names[0]) // a problem need not use the target
	return append(requests, loadRequest{DataSource: source})
}

func (u *unit) request(statement *ast.Data) loadRequest {
	call := loadCall(statement)
	r := loadRequest{DataSource{Options: map[string]any{}, InText: true}, call}
	for _, name := range statement.Names {
		r.Names = append(r.Names, name.Text)
	}
	if len(call.Arguments) == 1 {
		if path, ok := call.Arguments[0].(*ast.String); ok {
			r.Path = path.Value
		}
	}
	if r.Path == "" && isTableCall(call) {
		u.place(call).Fail(`Write table("file.csv", key="city").`, "table takes one path in quotes, and then named options")
	}
	if r.Path == "" {
		u.place(call).Fail(`Write load("file.csv", target="price").`, "load takes one path in quotes, and then named options")
	}
	for _, option := range call.Options {
		if _, repeated := r.Options[option.Name.Text]; repeated {
			u.place(option.Name).Fail("Remove one of them.", "the option %s is given twice", option.Name.Text)
		}
		if option.Name.Text != "default" || !isTableCall(call) {
			r.Options[option.Name.Text] = u.optionValue(option.Value)
		}
	}
	u.checkTableRequest(r)
	return r
}

func (u *unit) optionValue(expr ast.Expr) any {
	switch e := expr.(type) {
	case *ast.Number:
		return e.Value
	case *ast.String:
		if e.Value == `\t` {
			return "\t"
		}
		return e.Value
	case *ast.Unary:
		if number, ok := e.Operand.(*ast.Number); ok && e.Operator == "-" {
			return -number.Value
		}
	case *ast.List:
		items := make([]any, len(e.Items))
		for i, item := range e.Items {
			items[i] = u.optionValue(item)
		}
		return items
	case *ast.Name:
		if word := strings.ToLower(e.Text); word == "true" || word == "false" {
			return word == "true"
		}
	}
	u.place(expr).Fail(`Put a name in quotes, as in target="price".`, "an option of load must be a number, a text in quotes, true, false or a list of these")
	return nil
}

func (u *unit) loadAll(options Options) {
	constraining := namesInConstraints(u.file)
	for _, r := range u.sources(options) {
		r.Limits = slices.ContainsFunc(r.Names, func(name string) bool { return constraining[name] })
		u.load(r, options.Load)
	}
}

func (u *unit) load(r loadRequest, loader Loader) {
	fail := func(hint, format string, args ...any) {
		if r.call != nil {
			u.place(r.call).Fail(hint, format, args...)
		}
		u.fail(hint, format, args...)
	}
	if loader == nil {
		fail("The program must pass the data in Options.Values, or allow files with Options.Load.", "reading files is not allowed here")
	}
	values, err := loader(r.DataSource)
	switch {
	case err != nil && r.InText:
		u.place(r.call).FailWith(err)
	case err != nil:
		diagnose.Raise(err)
	case len(values) != len(r.Names):
		fail("", "the loader returned %d values for %d names", len(values), len(r.Names))
	}
	levels := map[string][]string{}
	if rows, dropped, ok := operand.Rows(values[0]); ok && u.given[r.Names[0]] == nil {
		u.loads = append(u.loads, loaded{r, rows, dropped, levels})
	}
	for i, name := range r.Names {
		if u.given[name] != nil || values[i] == nil {
			continue
		}
		if err := u.give(name, values[i]); err != nil {
			fail("", "%s from %s %v", name, r.Path, err)
		}
		vector, _ := values[i].(operand.Vector)
		if levels[name] = vector.Levels; vector.Array != nil {
			u.narrowArrays[name] = loadedMatrix(name, operand.Matrix{Matrix: vector.Array})
		}
	}
}
