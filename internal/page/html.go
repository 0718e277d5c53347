package page

import (
	"embed"
	"fmt"
	"html/template"
	"io"
	"math"
	"strings"
	"sync"

	"github.com/local-curvature/lcdc/internal/printable"
)

//go:embed page.html page.css chart.svg.tmpl
var files embed.FS

var templates = sync.OnceValue(func() *template.Template {
	functions := template.FuncMap{
		"draw": Chart.draw, "drawMap": HeatMap.draw, "bars": (*Table).placedBars, "cells": (*Table).cells, "constant": constantText,
	}
	return template.Must(template.New("").Funcs(functions).ParseFS(files, "*"))
})

// Write writes the page as HTML.
func (p *Page) Write(w io.Writer) error { return render(w, "page.html", p) }

// render also replaces control characters, which html/template lets through.
func render(w io.Writer, name string, data any) error {
	var markup strings.Builder
	if err := templates().ExecuteTemplate(&markup, name, data); err != nil {
		return err
	}
	withLineFeeds := strings.ReplaceAll(markup.String(), "\r\n", "\n")
	_, err := io.WriteString(w, printable.Text(withLineFeeds))
	return err
}

func constantText(lc float64) string {
	if math.IsInf(lc, 1) {
		return "∞"
	}
	return fmt.Sprintf("%.6g", lc)
}
