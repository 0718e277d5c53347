package main

import (
	"context"
	"io"
	"path/filepath"
	"time"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/translation"
	"github.com/local-curvature/lcdc/dsl"
)

// problemText is a problem file with all that is needed to compile or evaluate it.
type problemText struct {
	// source is the file as it was read, in any encoding; dsl.Parse decodes it.
	source  string
	options dsl.Options
	loader  *loader
	// translation is set if source stands for a file in a standard format.
	translation *translation.Translation
}

// compiledProblem is a problem whose data is in memory.
type compiledProblem struct {
	*dsl.Problem
	*problemText
	// seconds has the time of loading and of compiling.
	seconds resultfile.Seconds
}

// compileProblem reads a problem with its data, compiles it and shows the notes.
func (a *app) compileProblem(ctx context.Context, flags *problemFlags, path string) (*compiledProblem, error) {
	text, err := a.readProblem(ctx, flags, path)
	if err != nil {
		return nil, err
	}
	return a.compile(text)
}

func (a *app) readProblem(ctx context.Context, flags *problemFlags, path string) (*problemText, error) {
	options, err := a.compilerOptions(flags)
	if err != nil {
		return nil, err
	}
	format, err := flags.formatOf(path)
	if err != nil {
		return nil, err
	}
	if format != nil {
		return a.readProgramme(ctx, flags, format, path)
	}
	source, err := a.fromFirstRank(func() ([]byte, error) { return readInput(a, problemFile, path, io.ReadAll) })
	if err != nil {
		return nil, err
	}
	l := a.newLoader(ctx)
	l.folder, l.targetOptions = filepath.Dir(path), flags.targetOptions()
	options.Name, options.Load = displayName(path), l.load
	options.Plugins = a.pluginHost(ctx, flags.plugins)
	text := &problemText{source: string(source), options: options, loader: l}
	return text, l.plan(text)
}

// compilerOptions turns the flags into options.
func (a *app) compilerOptions(flags *problemFlags) (options dsl.Options, err error) {
	if err := flags.limitThreads(); err != nil {
		return options, err
	}
	if options.Values, err = flags.values(); err != nil {
		return options, err
	}
	options.Data, err = flags.sources()
	return options, err
}

func (a *app) compile(text *problemText) (*compiledProblem, error) {
	started, loadedBefore := time.Now(), text.loader.elapsed
	problem, err := dsl.CompileContext(text.loader.ctx, text.source, text.options)
	if err != nil {
		return nil, text.inFileTerms(err)
	}
	loading := text.loader.elapsed
	seconds := resultfile.Seconds{Load: loading.Seconds(), Compile: (time.Since(started) - loading + loadedBefore).Seconds()}
	a.note(problem.Notes()...)
	return &compiledProblem{problem, text, seconds}, nil
}

// loads returns the names of each data file that the problem or the flags ask for.
func (t *problemText) loads() ([][]string, error) {
	file, err := dsl.Parse(t.options.Name, t.source)
	if err != nil {
		return nil, err
	}
	var loads [][]string
	for _, source := range t.options.Data {
		loads = append(loads, source.Names)
	}
	for _, statement := range file.Statements {
		if data, ok := statement.(*ast.Data); ok && isLoad(data.Value) {
			var names []string
			for _, name := range data.Names {
				names = append(names, name.Text)
			}
			loads = append(loads, names)
		}
	}
	return loads, nil
}

func isLoad(value ast.Expr) bool {
	call, ok := value.(*ast.Call)
	return ok && call.Function.Text == "load"
}
