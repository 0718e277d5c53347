package page

import (
	_ "embed"
	"fmt"
	"html"
	"io"
	"math"
	"strings"

	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/internal/printable"
)

// The page is put together without html/template. That calls methods by name, so the linker
// would keep every method of every type: 5 MB of the command.

// markup is HTML or SVG in which all text is escaped.
type markup string

// fill formats like Sprintf, and escapes every argument that is not markup or a number. Text may
// stand between tags and in quoted attributes that are no styles or addresses.
func fill(format markup, args ...any) markup {
	for i, arg := range args {
		switch arg.(type) {
		case markup, int, float64:
		default:
			args[i] = html.EscapeString(printable.Text(fmt.Sprint(arg)))
		}
	}
	return markup(fmt.Sprintf(string(format), args...))
}

// around fills in the content, unless that is empty.
func around[T ~string](format markup, content T) markup {
	if content == "" {
		return ""
	}
	return fill(format, content)
}

func each[T any](items []T, render func(T) markup) markup {
	var all strings.Builder
	for _, item := range items {
		all.WriteString(string(render(item)))
	}
	return markup(all.String())
}

func paragraphs(class string, texts []string) markup {
	return each(texts, func(text string) markup { return fill("<p class=\"%s\">%s</p>\n", class, text) })
}

//go:embed page.css
var styleSheet markup

// Write writes the page as HTML.
func (p *Page) Write(w io.Writer) error {
	_, err := io.WriteString(w, string(fill(`<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>%[1]s · lcdc</title>
<style>%[2]s</style>
</head>
<body>
<header>
<h1>%[1]s</h1>
<p>%[3]s</p>
</header>
%s%s%s</body>
</html>
`, p.Title, styleSheet, p.Subtitle, around("<dl class=\"headlines\">%s</dl>\n", each(p.Headlines, Fact.html)),
		paragraphs("note", p.Notes), each(p.Sections, Section.html))))
	return err
}

func (f Fact) html() markup { return fill("<div><dt>%s</dt><dd>%s</dd></div>", f.Name, f.Value) }

func (c Chart) html() markup {
	return fill(`<figure role="img" aria-label="%s">%s</figure>`, c.Description(), c.svg())
}

func (s Section) html() markup {
	body := around("<pre>%s</pre>\n", s.Code) +
		around("<dl class=\"facts\">%s</dl>\n", each(s.Facts, Fact.html)) +
		around("<div class=\"charts\">%s</div>\n", each(s.Charts, Chart.html))
	if s.Table != nil {
		body += s.Table.html()
	}
	if s.Derivation != nil {
		body += fill("<ul class=\"derivation\">%s%s</ul>\n", stepHTML(s.Derivation), each(s.Derivation.Constraints, constraintHTML))
	}
	return fill("<section>\n<h2>%s</h2>\n%s%s</section>\n", s.Title, body, paragraphs("remark", s.Remarks))
}

func (t *Table) html() markup {
	row := func(tag markup, cells []string, bar markup) markup {
		var all markup
		for j, cell := range cells {
			var class markup
			if j >= t.FirstNumber {
				class = ` class="number"`
			}
			all += fill("<%[1]s%s>%s</%[1]s>", tag, class, cell)
		}
		if t.Bars != nil {
			all += fill(`<td class="bar">%s</td>`, bar)
		}
		return fill("<tr>%s</tr>", all)
	}
	var body strings.Builder
	for i, cells := range t.Rows {
		var bar markup
		if t.Bars != nil {
			bar = barHTML(t.Bars[i])
		}
		body.WriteString(string(row("td", cells, bar)) + "\n")
	}
	return fill("<div class=\"scroll\"><table>\n<thead>%s</thead>\n<tbody>\n%s</tbody>\n</table></div>\n", row("th", t.Header, ""), markup(body.String()))
}

// barHTML draws a stretch of a cell that starts from its middle.
func barHTML(share float64) markup {
	var class markup
	if share < 0 {
		class = ` class="negative"`
	}
	return fill(`<div%s style="margin-left: %.1f%%; width: %.1f%%"></div>`, class, 50+50*min(share, 0), 50*max(share, -share))
}

func constraintHTML(c curvature.Constraint) markup {
	return fill("<li>\n<code>%s%s</code> <span class=\"class\">constraint</span>\n<p>%s</p>\n%s</li>",
		around("%s: ", c.Name), c.Expression, c.Rule, around("<ul>%s</ul>\n", each(c.Sides, stepHTML)))
}

func stepHTML(s *curvature.Step) markup {
	var formulas, rule markup
	if s.Class != "unknown" {
		formulas = fill(`<span class="formula">C = %s</span> <span class="formula">L<sub>C</sub> = %s</span> `, s.Curvature, constantText(s.LC))
	}
	if s.Class != "affine" {
		rule = fill("<p>%s%s%s</p>\n", formulas, s.Rule, around(" (from the plugin %s)", s.Extension))
	}
	parts := each(s.Parts, stepHTML)
	if s.Omitted > 0 {
		parts += fill("<li>… and %d more</li>", s.Omitted)
	}
	return fill("<li>\n<code>%s</code> <span class=\"class\">%s</span>\n%s%s</li>", s.Expression, s.Class, rule, around("<ul>%s</ul>\n", parts))
}

func constantText(lc float64) string {
	if math.IsInf(lc, 1) {
		return "∞"
	}
	return fmt.Sprintf("%.6g", lc)
}
