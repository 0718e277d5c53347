package lsp

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/outline"
)

// The severities of the protocol.
const (
	severityError = 1 + iota
	severityWarning
	severityInformation
)

type finding struct {
	span     ast.Span
	severity int
	text     string
}

// An analysis is what is known about one text.
type analysis struct {
	// A guess without unknowns is the compiler's plain outline.
	guess
	findings []finding
	// unread says why data files have stand-ins.
	unread []string
	// lacksTables says that a table is not at hand. No stand-in could have its keys and columns.
	lacksTables bool
	// descriptions holds the hover texts that were asked for, on the server's goroutine.
	descriptions map[ast.Span]*future[string]
}

// analyse compiles a text. Without a cache it reads no data, and without an opener it starts no plugin.
func analyse(ctx context.Context, source string, cache *dataCache, plugins dsl.PluginOpener) *analysis {
	a := &analysis{descriptions: map[ast.Span]*future[string]{}}
	options, withheld := dsl.Options{Plugins: plugins}, plugins == nil
	if withheld {
		options.Plugins = emptyPlugins{}
	}
	file, err := dsl.Parse("", source)
	if err != nil {
		file = &ast.File{}
	}
	unknowns := undeclared(file)
	a.findMisspellings(file, unknowns)
	if slices.ContainsFunc(file.Statements, isLoad) {
		var missing []unknown
		options.Load, missing = a.load(ctx, file, cache)
		unknowns = append(missing, unknowns...)
	}
	a.lacksTables = a.lacksTables || hasColumns(file, unknowns)
	a.guess = bestGuess(ctx, source, options, unknowns)

	usesPlugins := false
	for _, statement := range file.Statements {
		if plugin, ok := statement.(*ast.Plugin); ok && withheld {
			if usesPlugins = true; cache != nil {
				a.add(plugin.Span, severityInformation, "this plugin is not started, so its functions and the convexity are not checked\n"+
					"Start the server as lcdc lsp --allow-plugins.")
			}
		}
	}
	a.report(usesPlugins)
	return a
}

func (a *analysis) add(span ast.Span, severity int, text string) {
	a.findings = append(a.findings, finding{span, severity, strings.TrimSpace(text)})
}

// addFailure marks the place of an error, and each call of a function that leads to it.
func (a *analysis) addFailure(failure *ast.Diagnostic, severity int, text string) {
	a.add(failure.Span, severity, text)
	for call := failure.Caller; call != nil; call = call.Caller {
		a.add(call.Span, severity, fmt.Sprintf("in this call, on line %d: %s", failure.Span.Start.Line, text))
	}
}

// report adds the compiler's error or notes, unless stand-ins or missing plugins may be their cause.
func (a *analysis) report(lacksPlugins bool) {
	switch failure := a.failure(); {
	case a.one.Err == nil:
		for _, note := range a.one.Notes {
			if slices.Contains(a.other.Notes, note) {
				a.add(a.placeOf(note), severityWarning, note)
			}
		}
	case failure == nil, a.lacksTables:
	case lacksPlugins && (a.one.Checked || strings.HasPrefix(failure.Message, "unknown function")):
	case a.one.Checked && len(a.unknowns) > 0:
		a.addFailure(failure, severityWarning, strings.TrimSpace(failure.Message+"\n"+failure.Hint)+"\n"+a.assumption())
	default:
		a.addFailure(failure, severityError, failure.Message+"\n"+failure.Hint)
	}
}

// placeOf returns the first term at the place that a note starts with, or else the top of the file.
func (a *analysis) placeOf(note string) (place ast.Span) {
	for span := range a.one.Terms {
		if strings.HasPrefix(note, fmt.Sprintf("problem:%d:%d:", span.Start.Line, span.Start.Column)) && span.End.Offset > place.End.Offset {
			place = span
		}
	}
	return place
}

// emptyPlugins lets the compiler check what it can without starting a plugin.
type emptyPlugins struct{}

func (emptyPlugins) Open(string, string) (curvature.Extension, error) {
	return curvature.Extension{}, nil
}

// load returns a loader for the files that could be read, and the names of the others.
func (a *analysis) load(ctx context.Context, file *ast.File, cache *dataCache) (dsl.Loader, []unknown) {
	var sources []dsl.DataSource
	dsl.Survey(file.Text, dsl.Options{Plugins: emptyPlugins{}, Load: func(source dsl.DataSource) ([]any, error) {
		sources = append(sources, source)
		return make([]any, len(source.Names)), nil
	}})
	results := slices.Repeat([]loaded{{err: notRead("that takes a moment")}}, len(sources))
	if cache != nil && len(sources) > 0 {
		results = cache.get(ctx, sources)
	}
	var missing []unknown
	values := map[string][]any{}
	for k, source := range sources {
		if values[source.Names[0]] = results[k].values; results[k].err == nil {
			continue
		}
		if reason, ok := errors.AsType[notRead](results[k].err); ok {
			a.unread = append(a.unread, fmt.Sprintf("%s is not read: %s.", source.Path, reason))
		} else {
			a.add(declarations(file)[source.Names[0]].(*ast.Data).Value.Where(), severityError, results[k].err.Error())
		}
		if source.Options["key"] != nil {
			a.lacksTables = true
		} else {
			missing = append(missing, unknownsOf(source)...)
		}
	}
	return func(source dsl.DataSource) ([]any, error) { return values[source.Names[0]], nil }, missing
}

func diagnosticOf(o *outline.Outline) *ast.Diagnostic {
	if d, ok := errors.AsType[*ast.Diagnostic](o.Err); ok || o.Err == nil {
		return d
	}
	return &ast.Diagnostic{Message: o.Err.Error()}
}
