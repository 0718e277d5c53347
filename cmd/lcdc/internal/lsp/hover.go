package lsp

import (
	"fmt"
	"math"
	"strings"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/outline"
	"github.com/local-curvature/lcdc/internal/printable"
)

// hover describes the function, the option or the innermost term at an offset.
func (r *revision) hover(offset int) any {
	a, cursor := r.best(), dsl.Surroundings(string(r.content), offset)
	word, span := r.at(cursor.Word), cursor.Word
	var paragraphs []string
	switch entry, isFunction := a.functions()[word]; {
	case offset == span.End.Offset:
	case cursor.Called && isFunction:
		paragraphs = append(paragraphs, entryText(entry))
	case cursor.Assigned && a.optionsOf(cursor.Function)[word] != "":
		paragraphs = append(paragraphs, word+"= takes "+a.optionsOf(cursor.Function)[word])
	}
	if term, found := a.innermost(offset); found {
		if len(paragraphs) == 0 {
			span = term
		}
		described, ready := r.descriptionOf(a, term).within(patience)
		if !ready {
			described = r.describe(r.sketch(), term)
		}
		paragraphs = append(paragraphs, described)
	}
	text := strings.TrimSpace(strings.Join(paragraphs, "\n\n"))
	if text == "" {
		return nil
	}
	return object{"contents": object{"kind": "plaintext", "value": printable.Text(text)}, "range": r.rangeOf(span)}
}

// descriptionOf works in the background, since L_C needs the norm of a matrix.
func (r *revision) descriptionOf(a *analysis, term ast.Span) *future[string] {
	if a.descriptions[term] == nil {
		a.descriptions[term] = start(func() string { return r.describe(a, term) })
	}
	return a.descriptions[term]
}

func (a *analysis) innermost(offset int) (best ast.Span, found bool) {
	length := func(span ast.Span) int { return span.End.Offset - span.Start.Offset }
	for span := range a.one.Terms {
		if span.Start.Offset <= offset && offset < span.End.Offset && (!found || length(span) < length(best)) {
			best, found = span, true
		}
	}
	return best, found
}

// describe gives a term's shape and what explain says of it, as far as no stand-in decides that.
func (r *revision) describe(a *analysis, span ast.Span) string {
	one, known := a.one.Terms[span]
	other, alsoKnown := a.other.Terms[span]
	if !known {
		return ""
	}
	lines := []string{diagnose.Place{File: &ast.File{Text: string(r.content)}, Span: span}.Text(), kindNames[one.Shape.Kind]}
	if alsoKnown && one.Shape == other.Shape && min(one.Shape.Rows, one.Shape.Cols) >= 0 {
		lines[1] = one.Shape.String()
	}
	switch {
	case one.Keys != other.Keys:
	case one.Looped:
		lines[1] += " " + one.Keys
	case one.Keys != "":
		lines[1] += " with " + one.Keys
	}
	switch {
	case one.Symbolic && one.Keys == other.Keys:
		lines[1] = one.Keys
	case one.Symbolic:
		lines[1] = "keys that depend on the values supplied"
	case one.Constant && one.Shape.Kind == ast.Scalar && !one.Looped && alsoKnown && one.Value == other.Value:
		lines[1] += fmt.Sprintf(", constant: %.12g", one.Value)
	case one.Constant:
		lines[1] += ", constant"
	case one.Step != nil && other.Step != nil:
		step, err := one.Step()
		otherStep, otherErr := other.Step()
		if err == nil && otherErr == nil && step.Class == otherStep.Class {
			lines = append(lines, stepLines(step, otherStep)...)
		}
	}
	if len(a.unknowns) > 0 {
		lines = append(append(lines, "", a.assumption()), a.unread...)
	}
	return strings.Join(lines, "\n")
}

var kindNames = map[ast.Kind]string{ast.Scalar: "a scalar", ast.Vector: "a vector", ast.RowVector: "a row vector", ast.Matrix: "a matrix"}

func stepLines(step, other *curvature.Step) []string {
	if step.Class == "affine" {
		return []string{step.Class}
	}
	lines := []string{step.Class + ": " + step.Rule}
	if step.Class == "unknown" {
		return lines
	}
	formula, constant := "C = "+step.Curvature, fmt.Sprintf("L_C = %.6g", step.LC)
	if step.Curvature != other.Curvature {
		formula = "C depends on the values supplied"
	}
	if step.LC != other.LC {
		constant = "L_C depends on the data"
	} else if math.IsInf(step.LC, 1) {
		constant = "L_C = ∞"
	}
	return append(lines, formula, constant)
}

func entryText(entry outline.Entry) string {
	text := entry.Signature + "\n" + entry.Doc
	if entry.Facts != "" {
		text += "\n" + entry.Facts + "; c = " + entry.Curvature
	}
	if entry.Options != nil {
		text += "\nOptions: " + strings.Join(entry.Options, "=, ") + "="
	}
	return text
}
