package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
)

// widestMatrix is the most columns of C that fit on a screen.
const widestMatrix = 8

func (e *explanation) text() string {
	var out strings.Builder
	e.Derivation.write(&out, "", "")
	if len(e.Constraints) > 0 {
		out.WriteString("\nsubject to\n")
	}
	for _, c := range e.Constraints {
		c.write(&out)
	}
	out.WriteString("\n" + aligned(func(row func(string, ...any)) {
		row("C\t%s", e.Derivation.Curvature)
		row("L_C\t%s", constantText(e.LC))
		row("auto\t%s", e.Plan.Step)
		row("proof\t%s", e.Plan.Proof)
	}))
	if e.At != nil {
		out.WriteString("\n" + e.snapshotText())
	}
	return out.String()
}

// write draws a step after the branch that leads to it, and all below it after the indent.
func (d *derivation) write(out *strings.Builder, branch, indent string) {
	children, stem := len(d.Parts)+min(d.Omitted, 1), "   "
	if children > 0 {
		stem = "│  "
	}
	out.WriteString(branch + d.Expression + "\n")
	for _, fact := range d.facts() {
		out.WriteString(indent + stem + fact + "\n")
	}
	for i, part := range d.Parts {
		if i < children-1 {
			part.write(out, indent+"├─ ", indent+"│  ")
		} else {
			part.write(out, indent+"└─ ", indent+"   ")
		}
	}
	if d.Omitted > 0 {
		fmt.Fprintf(out, "%s└─ … and %d more\n", indent, d.Omitted)
	}
}

func (c *explainedConstraint) write(out *strings.Builder) {
	heading, stem := c.Expression, "   "
	if c.Name != "" {
		heading = c.Name + ": " + heading
	}
	if len(c.Sides) > 0 {
		stem = "│  "
	}
	out.WriteString("  " + heading + "\n  " + stem + c.Rule + "\n")
	for i, side := range c.Sides {
		if i < len(c.Sides)-1 {
			side.write(out, "  ├─ ", "  │  ")
		} else {
			side.write(out, "  └─ ", "     ")
		}
	}
}

func (d *derivation) facts() []string {
	if d.Class == "affine" {
		return []string{d.Class}
	}
	rule := d.Class + ": " + d.Rule
	if d.Plugin != "" {
		rule += " (from the plugin " + d.Plugin + ")"
	}
	if d.Class == "unknown" {
		return []string{rule}
	}
	return []string{rule, fmt.Sprintf("C = %s,  L_C = %s", d.Curvature, constantText(d.LC))}
}

func constantText(lc resultfile.Number) string {
	if math.IsInf(float64(lc), 1) {
		return "∞"
	}
	return fmt.Sprintf("%.6g", lc)
}

func (e *explanation) snapshotText() string {
	dim, heading := len(e.At.Gradient), "C"
	if dim > widestMatrix {
		heading = "diagonal of C"
	}
	text := fmt.Sprintf("At this point the objective is %.12g.\n\n", e.At.Objective) + aligned(func(row func(string, ...any)) {
		row("\t value\t gradient\t %s", heading)
		for _, v := range e.point {
			for unknown := range max(min(v.Length, longestListed-v.Offset), 0) {
				i, j := v.EntryOf(unknown), v.Offset+unknown
				row("%s\t% .6g\t% .6g\t%s", entryLabel(v, i), v.Values[i], e.At.Gradient[j], curvatureCells(e.At.Curvature[j], j))
			}
		}
	})
	if dim > widestMatrix {
		text += "\n--json gives every entry.\n"
	}
	return text
}

func curvatureCells(row []float64, diagonal int) string {
	if len(row) > widestMatrix {
		row = row[diagonal : diagonal+1]
	}
	cells := make([]string, len(row))
	for j, entry := range row {
		cells[j] = fmt.Sprintf("% .4g", entry)
	}
	return strings.Join(cells, "\t")
}
