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
	// dateStructure is what a unit beside a number never has: a year, a colon at a part of a time,
	// two doubled codes in a row, or at the start two codes or seconds with their fraction.
	dateStructure = text.Pattern(`yy|[hms]:|:[hms]|hhmm|mmss|mmdd|ddmm|^\W*(d+|m+|h+)\W+(d+|m+|s+)\b|^\W*s+[.,]0`)
)

// showsDate takes letters beside places for digits to be a unit, as in 0.0 m or #,##0 USD, unless
// they have the structure of a date, as in hh:mm:ss\.000 or yyyy-mm-01.
func showsDate(code string) bool {
	code = elapsedTime().ReplaceAllString(strings.ToLower(code), "$1")
	code = formatLiterals().ReplaceAllStringFunc(code, func(literal string) string {
		if mark := strings.Trim(literal, `"\`); mark == ":" || mark == "." || mark == "," {
			return mark
		}
		return " "
	})
	positive, _, _ := strings.Cut(code, ";")
	if strings.ContainsAny(positive, "0#?") {
		return dateStructure().MatchString(positive)
	}
	return strings.ContainsAny(positive, "ymdhs")
}
