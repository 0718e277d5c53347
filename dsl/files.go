package dsl

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/local-curvature/lcdc/internal/dataset"
	"github.com/local-curvature/lcdc/internal/operand"
)

// Files returns a Loader for LIBSVM, CSV, .npy and Matrix Market files, also compressed. A
// path in a problem's text must lie inside dir, which it is relative to; links that you
// have put there are followed. The context can cancel a long load.
func Files(ctx context.Context, dir string) Loader {
	return func(source DataSource) ([]any, error) {
		path := source.Path
		if source.InText && !filepath.IsLocal(path) {
			return nil, fmt.Errorf("%q is outside the data folder\nGive a path relative to that folder", path)
		}
		if !filepath.IsAbs(path) {
			path = filepath.Join(dir, path)
		}
		data, err := dataset.Load(ctx, dataset.Request{Path: path, Options: source.Options, Targets: len(source.Names) - 1, Limits: source.Limits})
		if err != nil {
			return nil, err
		}
		return operand.Of(data), nil
	}
}
