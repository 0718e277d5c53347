package dsl

import (
	"slices"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/internal/diagnose"
)

// pluginStarter is a PluginOpener that can start a plugin without waiting for it.
type pluginStarter interface {
	Start(name, sha256 string) error
}

// prepare gives the unit its extensions and its data. Plugins start and are audited while the data
// loads, and their errors come first.
func (u *unit) prepare(options Options) {
	if !startPlugins(u.file, options) {
		u.library.extend(u.file, options)
		u.loadAll(options)
		return
	}
	opened := make(chan error)
	go func() {
		var err error
		defer func() { opened <- err }()
		defer diagnose.Catch(&err)
		u.library.extend(u.file, options)
	}()
	defer func() {
		if err := <-opened; err != nil {
			diagnose.Raise(err)
		}
	}()
	u.loadAll(options)
}

// startPlugins reports whether the problem has plugins, and all are on their way. If one is not,
// opening it says why, before any data is read.
func startPlugins(file *ast.File, options Options) (started bool) {
	starter, ok := options.Plugins.(pluginStarter)
	if !ok {
		return false
	}
	var names []string
	for _, statement := range file.Statements {
		plugin, ok := statement.(*ast.Plugin)
		if !ok || slices.Contains(names, plugin.Name) {
			continue
		}
		if slices.ContainsFunc(options.Extensions, func(e curvature.Extension) bool { return e.Name == plugin.Name }) {
			continue
		}
		if starter.Start(plugin.Name, plugin.SHA256) != nil {
			return false
		}
		names = append(names, plugin.Name)
	}
	return len(names) > 0
}
