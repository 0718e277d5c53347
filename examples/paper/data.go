package main

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/local-curvature/lcdc/dsl"
)

// substitutes stand in for a missing LIBSVM file. Its mpg is UCI's table without the names
// of the cars and without the six incomplete rows.
var substitutes = map[string]dsl.DataSource{
	"mpg": {Path: "auto-mpg.data", Options: map[string]any{"target": 1.0, "drop": []any{9.0}, "missing": "drop"}},
}

// findDataset looks for a file in a folder and in the folders just below it.
func findDataset(folder, name string) (dsl.DataSource, error) {
	candidates := []dsl.DataSource{{Path: name}}
	if substitute, ok := substitutes[name]; ok {
		candidates = append(candidates, substitute)
	}
	entries, err := os.ReadDir(folder)
	if err != nil {
		return dsl.DataSource{}, err
	}
	places := []string{folder}
	for _, entry := range entries {
		places = append(places, filepath.Join(folder, entry.Name()))
	}
	for _, source := range candidates {
		for _, place := range places {
			if info, err := os.Stat(filepath.Join(place, source.Path)); err == nil && !info.IsDir() {
				source.Names, source.Path = []string{"A", "b"}, filepath.Join(place, source.Path)
				return source, nil
			}
		}
	}
	return dsl.DataSource{}, fmt.Errorf("%s has no file %s", folder, name)
}
