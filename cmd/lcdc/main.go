// Command lcdc compiles and solves convex problems. docs/cli.md is its manual.
package main

import (
	"os"

	_ "github.com/local-curvature/lcdc/cmd/lcdc/internal/startup" // for its init
	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/dataset"
	"github.com/local-curvature/lcdc/internal/diagnose"
)

func main() {
	a := newApp()
	err := a.run(os.Args[1:])
	a.release()
	dataset.DropPages()
	os.Exit(a.finish(err))
}

// run turns a panic into an error, so that plugins and other ranks are still stopped.
func (a *app) run(args []string) (err error) {
	defer diagnose.Catch(&err)
	if a.group, err = cluster.Join(); err != nil {
		return err
	}
	root := newRootCommand(a)
	root.SetArgs(args)
	return root.ExecuteContext(a.watchSignals())
}
