package dsl

import (
	"errors"
	"maps"
	"slices"
	"sync"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/text"
)

// library holds the functions and rules that one problem can use.
type library struct {
	curves     map[string]*atom.Curve
	reductions map[string]*atom.Reduction
	forms      map[string]specialForm
	rules      []*rule
	extensions []string
	notes      []string
	// audited holds the uses of losses that have passed an audit.
	audited *sync.Map
	// own holds the problem's own functions, which hide any others of their names.
	own *resolution
}

func builtinLibrary() *library {
	l := &library{curves: map[string]*atom.Curve{}, reductions: map[string]*atom.Reduction{}, forms: map[string]specialForm{}, own: &resolution{}, audited: new(sync.Map)}
	for _, curve := range atom.Curves {
		l.curves[curve.Name] = curve
	}
	for _, reduction := range atom.Reductions {
		l.reductions[reduction.Name] = reduction
	}
	for _, special := range append(specialForms(), spectralForms()...) {
		l.forms[special.name] = special
	}
	return l
}

// extend adds the caller's extensions, and the plugins that the problem asks for.
func (l *library) extend(file *ast.File, options Options) {
	for _, extension := range options.Extensions {
		if err := l.add(extension); err != nil {
			diagnose.Raise(err)
		}
	}
	for _, statement := range file.Statements {
		if plugin, ok := statement.(*ast.Plugin); ok {
			if err := l.open(plugin, options.Plugins); err != nil {
				diagnose.Place{File: file, Span: plugin.Span}.FailWith(err)
			}
		}
	}
}

var (
	pluginName = text.Pattern(`^[A-Za-z0-9][A-Za-z0-9_-]*$`)
	pluginHash = text.Pattern(`^([0-9A-Fa-f]{64})?$`)
)

func (l *library) open(plugin *ast.Plugin, opener PluginOpener) error {
	switch {
	case !pluginName().MatchString(plugin.Name):
		return errors.New("this is not the name of a plugin\nA name has only letters, digits, - and _, and is never a path. Choose the folder with --plugin-dir")
	case !pluginHash().MatchString(plugin.SHA256):
		return errors.New("a SHA-256 hash has 64 hexadecimal digits\n`lcdc plugin list` shows the hash of each plugin")
	case slices.Contains(l.extensions, plugin.Name):
		return nil
	case opener == nil:
		return errors.New("no extension has this name, and plugins are not allowed here\nSet the Name of an extension in Options.Extensions, or allow plugins with Options.Plugins")
	}
	extension, err := opener.Open(plugin.Name, plugin.SHA256)
	if err != nil {
		return err
	}
	extension.Name = plugin.Name
	return l.add(extension)
}

// add takes an extension in, after sampling its claims.
func (l *library) add(extension curvature.Extension) error {
	curves, rules, err := adapt(extension)
	if err == nil {
		err = auditAll(curves, rules, quickAudit)
	}
	if err != nil {
		return err
	}
	for _, curve := range curves {
		// A loss may take the name of a built-in, so that a new built-in breaks no plugin.
		if other := l.curves[curve.Name]; other != nil && other.Origin != "" {
			return invalid(extension.Name, "it defines %s, and so does %s", curve.Name, other.Origin)
		}
		if l.has(curve.Name) && l.own.functions[curve.Name] == nil {
			l.notes = append(l.notes, curve.Name+" is the function of "+curve.Origin+" here, not the built-in one")
		}
		l.curves[curve.Name] = curve
	}
	l.rules, l.extensions = append(l.rules, rules...), append(l.extensions, extension.Name)
	return nil
}

func (l *library) has(name string) bool {
	return l.own.functions[name] != nil || l.curves[name] != nil || l.reductions[name] != nil || l.forms[name].check != nil
}

func (l *library) names() []string {
	return slices.Concat(slices.Sorted(maps.Keys(l.own.functions)), slices.Sorted(maps.Keys(l.curves)), slices.Sorted(maps.Keys(l.reductions)), slices.Sorted(maps.Keys(l.forms)))
}
