package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"

	"golang.org/x/mod/modfile"
)

const modulePath = "github.com/local-curvature/lcdc"

// findSource returns the absolute path of the source of lcdc, for a new plugin to build against.
func findSource(given string) (string, error) {
	if given != "" {
		if isSource(given) {
			return filepath.Abs(given)
		}
		return "", fmt.Errorf("--source %s does not hold the source of lcdc\nName the folder whose go.mod declares %s", given, modulePath)
	}
	for _, dir := range sourceHints() {
		for below := ""; filepath.IsAbs(dir) && dir != below; below, dir = dir, filepath.Dir(dir) {
			if isSource(dir) {
				return dir, nil
			}
		}
	}
	return "", errors.New("a plugin builds against the source of lcdc, and none was found\nName your checkout or the unpacked release with --source FOLDER")
}

// sourceHints are folders in or below the source, the likeliest to match this program first.
func sourceHints() []string {
	executable, _ := os.Executable()
	executable, _ = filepath.EvalSymlinks(executable)
	_, compiledFrom, _, _ := runtime.Caller(0)
	current, _ := os.Getwd()
	return []string{filepath.Dir(executable), filepath.Dir(compiledFrom), current}
}

func isSource(dir string) bool {
	text, err := os.ReadFile(filepath.Join(dir, "go.mod"))
	return err == nil && modfile.ModulePath(text) == modulePath
}

// moduleFiles returns a go.mod and a go.sum with the dependencies of lcdc at its own versions,
// so that the module builds without `go mod tidy`.
func moduleFiles(name, source string) (map[string][]byte, error) {
	path := filepath.Join(source, "go.mod")
	text, modErr := os.ReadFile(path)
	sums, sumErr := os.ReadFile(filepath.Join(source, "go.sum"))
	ours, parseErr := modfile.Parse(path, text, nil)
	if err := errors.Join(modErr, sumErr, parseErr); err != nil {
		return nil, fmt.Errorf("the source of lcdc is incomplete: %w\nName a whole copy with --source FOLDER", err)
	}
	module, err := dependentModule(name, source, ours)
	return map[string][]byte{"go.mod": module, "go.sum": sums}, err
}

func dependentModule(name, source string, ours *modfile.File) ([]byte, error) {
	module := new(modfile.File)
	err := module.AddModuleStmt(name)
	if ours.Go != nil {
		err = errors.Join(err, module.AddGoStmt(ours.Go.Version))
	}
	if err = errors.Join(err, module.AddReplace(modulePath, "", source, "")); err != nil {
		return nil, err
	}
	module.AddNewRequire(modulePath, "v0.0.0", false)
	for _, required := range ours.Require {
		module.AddNewRequire(required.Mod.Path, required.Mod.Version, true)
	}
	module.SetRequireSeparateIndirect(module.Require)
	module.Cleanup()
	return module.Format()
}
