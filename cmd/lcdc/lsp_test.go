package main

import (
	"path/filepath"
	"testing"

	"github.com/local-curvature/lcdc/dsl"
)

func TestTheLanguageServersLoaderReadsEveryExample(t *testing.T) {
	examples, _ := filepath.Glob(examplePath(t, "*.lcd"))
	for _, example := range examples {
		_, err := dsl.Compile(readText(t, example), dsl.Options{Name: example, Load: func(source dsl.DataSource) ([]any, error) {
			source.Path = examplePath(t, source.Path)
			return loadQuietly(t.Context(), source)
		}})
		if err != nil {
			t.Error(err)
		}
	}
}
