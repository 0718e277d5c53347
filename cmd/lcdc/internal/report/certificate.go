package report

import (
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/resultfile"
	"github.com/local-curvature/lcdc/internal/page"
)

// certificateSections shows why a problem is infeasible or unbounded, and is empty otherwise.
func certificateSections(result *resultfile.Result) (sections []page.Section) {
	add := func(title, meaning string, table *page.Table, shortened bool) {
		section := page.Section{Title: title, Table: table, Remarks: []string{meaning}}
		if shortened {
			section.Remarks = append(section.Remarks, "The list is shortened; --out gives every entry.")
		}
		sections = append(sections, section)
	}
	if header, rows, shortened := result.ConflictTable(); rows != nil {
		add("Conflict", resultfile.ConflictMeaning, &page.Table{Header: header, Rows: rows, FirstNumber: 2}, shortened)
	}
	if header, rows, shortened := result.RayTable(); rows != nil {
		add("Ray", resultfile.RayMeaning, &page.Table{Header: header, Rows: rows, FirstNumber: 1}, shortened)
	}
	return sections
}
