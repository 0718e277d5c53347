package dsl

import (
	"flag"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/internal/atom"
)

var update = flag.Bool("update", false, "rewrite docs/functions.md and the editors' grammar from the compiler's tables")

func reference() string {
	var page strings.Builder
	row := func(cells ...string) {
		for _, cell := range cells {
			page.WriteString("| " + strings.ReplaceAll(cell, "|", `\|`) + " ")
		}
		page.WriteString("|\n")
	}
	atomRow := func(header *atom.Header, argument string) {
		entry := atomEntry(header, argument)
		row("`"+entry.Signature+"`", entry.Doc, entry.Facts, entry.Curvature)
	}
	page.WriteString("# Functions\n\n<!-- Generated from the atom table by `go test ./dsl -run Reference -update`. -->\n\n" +
		"c is the function's own lower curvature. Powers, squares of losses and powers of norms have more: see [the calculus](calculus.md).\n\n" +
		"## Elementwise\n\nA parameter is a constant scalar, or a constant vector with a value for each entry.\n\n| Function | Value | Facts | c |\n| --- | --- | --- | --- |\n")
	for _, curve := range atom.Curves {
		atomRow(&curve.Header, "t")
	}
	page.WriteString("\n## Of a vector\n\n| Function | Value | Facts | c |\n| --- | --- | --- | --- |\n")
	for _, reduction := range atom.Reductions {
		atomRow(&reduction.Header, "v")
	}
	page.WriteString("\n## Of a matrix\n\n`norm` also takes `\"spectral\"` and `\"nuclear\"`. See [spectral functions](semidefinite.md#functions).\n\n| Function | Value |\n| --- | --- |\n")
	for _, special := range spectralForms() {
		row("`"+special.signature+"`", special.doc)
	}
	page.WriteString("\n## Shorthands, sizes and constants\n\n| Function | Value |\n| --- | --- |\n")
	for _, special := range specialForms() {
		row("`"+special.signature+"`", special.doc)
	}
	return page.String()
}

func checkGenerated(t *testing.T, path, want string) {
	if *update {
		if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s is out of date (%v); run: go test ./dsl -run Reference -update", path, err)
	}
}

func TestReferenceIsCurrent(t *testing.T) { checkGenerated(t, "../docs/functions.md", reference()) }

// The grammar marks each list of words with a comment in its regular expression.
func TestReferenceOfTheEditorsGrammarIsCurrent(t *testing.T) {
	const path = "../editors/vscode/lcd.tmLanguage.json"
	grammar, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	keywords := slices.DeleteFunc(slices.Sorted(maps.Keys(statementKeywords)), func(word string) bool { return word == "subject" })
	for name, words := range map[string][]string{"keywords": keywords, "functions": slices.Sorted(maps.Keys(builtinLibrary().reference()))} {
		list := regexp.MustCompile(`\(\?#` + name + `\)[\w|]*`)
		if !list.Match(grammar) {
			t.Fatalf("the grammar has no list of %s", name)
		}
		grammar = list.ReplaceAll(grammar, []byte("(?#"+name+")"+strings.Join(words, "|")))
	}
	checkGenerated(t, path, string(grammar))
}
