package keyed

import (
	"strconv"
	"strings"
	"time"

	"github.com/local-curvature/lcdc/internal/text"
)

// DateOrder says how to read a date such as 01/02/2024.
type DateOrder uint8

// AnyOrder takes the one reading that gives a date.
const (
	AnyOrder DateOrder = iota
	DayFirst
	MonthFirst
)

var (
	// datePattern has three parts, each digits or a month's name, and then any time of day.
	datePattern  = text.Pattern(`^(\d{1,4}|[A-Za-z]{3,9})([-/. ]) ?(\d{1,2}|[A-Za-z]{3,9}),?[-/. ] ?(\d{1,4})(?:(?:T|,? )(\d.*))?$`)
	clockPattern = text.Pattern(`^(\d{1,2}):(\d\d)(?::(\d\d)(\.\d{1,9})?)? ?([AaPp][Mm])? ?(Z|UTC|[-+]\d\d:?\d\d)?$`)
)

// readings are the dates that a text may stand for, by DayFirst and MonthFirst. A word of "" is none.
type readings struct{ dayFirst, monthFirst Key }

func (r readings) in(order DateOrder) (key Key, ok bool) {
	switch {
	case order == DayFirst, order == AnyOrder && r.monthFirst.word == "":
		key = r.dayFirst
	case order == MonthFirst, r.dayFirst.word == "", r.dayFirst == r.monthFirst:
		key = r.monthFirst
	}
	return key, key.word != ""
}

func (r readings) isDate() bool { return r != readings{} }

func readingsOf(spelling string) readings {
	if len(spelling) < len("1/2/24") || !strings.ContainsAny(spelling, "-/. ") || !strings.ContainsAny(spelling, "0123456789") {
		return readings{}
	}
	match := datePattern().FindStringSubmatch(spelling)
	if match == nil {
		return readings{}
	}
	a, separator, b, c, clock := match[1], match[2], match[3], match[4], match[5]
	var only Key
	switch {
	case len(a) == 4 && isDigits(a):
		only = dateOf(a, b, c, clock)
		if only.word != "" && only.word != spelling {
			only.spelling = spelling
		}
	case !isDigits(a):
		only = dateOf(c, a, b, clock)
	case !isDigits(b), separator == "." && (len(c) == 4 || len(a) == 2 && len(b) == 2):
		only = dateOf(c, b, a, clock)
	case separator == "/", separator == "-" && len(c) == 4:
		return readings{dateOf(c, b, a, clock), dateOf(c, a, b, clock)}
	}
	return readings{only, only}
}

// dateOf returns the zero Key if there is no such day.
func dateOf(year, month, day, clock string) Key {
	layout := "2006"
	if len(year) == 2 {
		layout = "06"
	}
	if number, ok := monthNumbers[strings.ToLower(month)]; ok {
		month = strconv.Itoa(number)
	}
	date, err := time.Parse(layout+" 1 2", year+" "+month+" "+day)
	sinceMidnight, offset, ok := clockOf(clock)
	if err != nil || !ok {
		return Key{}
	}
	key := Time(date.Add(sinceMidnight - offset))
	if offset != 0 {
		// A time without a zone is most likely local, and must not meet the same digits in UTC.
		key.word += " UTC"
	}
	return key
}

// Time returns the key of the date and time that a clock in t's zone shows.
func Time(t time.Time) Key {
	return Key{value: value{kind: DateKind, word: strings.TrimSuffix(t.Format("2006-01-02 15:04:05.999999999"), " 00:00:00")}}
}

func clockOf(clock string) (sinceMidnight, offset time.Duration, ok bool) {
	if clock == "" {
		return 0, 0, true
	}
	match := clockPattern().FindStringSubmatch(clock)
	if match == nil {
		return 0, 0, false
	}
	hour, _ := strconv.Atoi(match[1])
	switch strings.ToLower(match[5]) {
	case "am":
		hour %= 12
	case "pm":
		hour = hour%12 + 12
	}
	sinceMidnight, err := time.ParseDuration(strconv.Itoa(hour) + "h" + match[2] + "m0" + match[3] + match[4] + "s")
	if zone := strings.ReplaceAll(match[6], ":", ""); len(zone) == len("+0100") {
		offset, _ = time.ParseDuration(zone[:3] + "h" + zone[3:] + "m")
	}
	return sinceMidnight, offset, err == nil && sinceMidnight <= 24*time.Hour
}

// monthNumbers and dayNumbers have the English names, whole and cut to three letters, in lower case.
var (
	monthNumbers = numbered(12, func(k int) string { return time.Month(k).String() })
	dayNumbers   = numbered(7, func(k int) string { return time.Weekday(k % 7).String() })
)

func numbered(count int, nameOf func(int) string) map[string]int {
	numbers := map[string]int{}
	for k := 1; k <= count; k++ {
		name := strings.ToLower(nameOf(k))
		numbers[name], numbers[name[:3]] = k, k
	}
	return numbers
}
