package xlsx

import (
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/internal/text"
)

type styleSheet struct {
	Formats []struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	} `xml:"numFmts>numFmt"`
	Styles []struct {
		Format int `xml:"numFmtId,attr"`
	} `xml:"cellXfs>xf"`
}

// builtInDates are the ranges of number formats that ECMA-376 reserves for dates and times.
var builtInDates = [][2]int{{14, 22}, {27, 36}, {45, 47}, {50, 58}, {71, 81}}

// dates says for each style whether it shows a date. A workbook may redefine any format number.
func (s *styleSheet) dates() (isDate []bool) {
	defined := map[int]bool{}
	for _, format := range s.Formats {
		defined[format.ID] = showsDate(format.Code)
	}
	for _, style := range s.Styles {
		date, ok := defined[style.Format]
		isDate = append(isDate, date || !ok && slices.ContainsFunc(builtInDates, func(span [2]int) bool {
			return span[0] <= style.Format && style.Format <= span[1]
		}))
	}
	return isDate
}

var (
	// formatLiterals are the parts of a number format in which letters mean nothing.
	formatLiterals = text.Pattern(`"[^"]*"|\[[^\]]*\]|[\\_*].|general|standard`)
	elapsedTime    = text.Pattern(`\[(h+|m+|s+)\]`)
	partOfSecond   = text.Pattern(`s[.,]0+`)
)

// showsDate takes letters beside places for digits to be a unit, as in 0.0 m or #,##0 USD.
func showsDate(code string) bool {
	code = formatLiterals().ReplaceAllString(elapsedTime().ReplaceAllString(strings.ToLower(code), "$1"), "")
	positive, _, _ := strings.Cut(partOfSecond().ReplaceAllString(code, "s"), ";")
	return strings.ContainsAny(positive, "ymdhs") && !strings.ContainsAny(positive, "0#?")
}
