package dataset

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/local-curvature/lcdc/internal/keyed"
)

// options are the checked options of `load`. Zero values leave the matter to detection.
type options struct {
	targets            []reference
	positive           *label
	drop, columns      []reference
	ids                []reference
	dropMissing        bool
	cols, skip, units  int
	zeroBased          bool
	header             *bool
	separator, decimal byte
	categorical        []reference
	// auto is categorical="auto".
	auto, oneHot bool
	// baselines holds entries such as region=west.
	baselines     []string
	noBaseline    bool
	na            missingCodes
	sheet, format string
	// keys and dates are those of `table`.
	keys  []reference
	dates keyed.DateOrder
}

// An option's set stores a value, and reports whether it is what expects describes.
type option struct {
	expects string
	set     func(o *options, value any) bool
}

var optionTable = map[string]option{
	"target": {"a column name or a position from 1, or a list of them", func(o *options, v any) (ok bool) {
		o.targets, ok = asReferences(v)
		return ok && len(o.targets) > 0
	}},
	"categorical": {`"auto", or a list of column names or of positions from 1`, func(o *options, v any) (ok bool) {
		if o.auto = v == "auto"; !o.auto {
			o.categorical, ok = asReferences(v)
		}
		return ok || o.auto
	}},
	"baseline": {`"first", "none", or a list such as ["region=west"]`, func(o *options, v any) (ok bool) {
		if o.noBaseline = v == "none"; o.noBaseline || v == "first" {
			return true
		}
		o.baselines, ok = listOf(v, asWord)
		return ok && !slices.ContainsFunc(o.baselines, func(entry string) bool { return !strings.Contains(entry, "=") })
	}},
	"onehot": {"true or false", func(o *options, v any) (ok bool) {
		o.oneHot, ok = asTruth(v)
		return ok
	}},
	"na": {"a list of numbers and words", func(o *options, v any) bool {
		codes, ok := listOf(v, asWord)
		o.na = newMissingCodes(codes)
		return ok
	}},
	"positive": {"one label", func(o *options, v any) bool {
		word, ok := asWord(v)
		o.positive = newLabel(word)
		_, isText := v.(string)
		o.positive.isSpelled = isText && !isTruth([]byte(word))
		return ok
	}},
	"drop": {"a list of column names, or of positions from 1", func(o *options, v any) (ok bool) {
		o.drop, ok = asReferences(v)
		return ok
	}},
	"id": {"a list of column names, or of positions from 1", func(o *options, v any) (ok bool) {
		o.ids, ok = asReferences(v)
		return ok
	}},
	"columns": {"a list of column names, or of positions from 1", func(o *options, v any) (ok bool) {
		o.columns, ok = asReferences(v)
		return ok && len(o.columns) > 0
	}},
	"missing": {`"drop" or "error"`, func(o *options, v any) bool {
		o.dropMissing = v == "drop"
		return o.dropMissing || v == "error"
	}},
	"cols": {fmt.Sprintf("a whole number from 1 to %d", MaxColumns), func(o *options, v any) (ok bool) {
		o.cols, ok = asInteger(v, 1, MaxColumns)
		return ok
	}},
	"base": {"0 or 1", func(o *options, v any) bool {
		base, ok := asInteger(v, 0, 1)
		o.zeroBased = base == 0
		return ok
	}},
	"skip": {"a number of lines", func(o *options, v any) (ok bool) {
		o.skip, ok = asInteger(v, 0, math.MaxInt32)
		return ok
	}},
	"header": {"true or false", func(o *options, v any) bool {
		present, ok := asTruth(v)
		o.header = &present
		return ok
	}},
	"units": {"the number of rows between the header and the data", func(o *options, v any) (ok bool) {
		if v == true {
			v = 1.0
		}
		o.units, ok = asInteger(v, 0, sampleRows)
		return ok
	}},
	"separator": {`one character such as "," or ";", or "tab" or "space"`, func(o *options, v any) (ok bool) {
		word, _ := v.(string)
		o.separator, ok = asSeparator(word)
		return ok
	}},
	"decimal": {`"." or ","`, func(o *options, v any) bool {
		word, _ := v.(string)
		o.decimal = map[string]byte{".": '.', "point": '.', ",": ',', "comma": ','}[word]
		return o.decimal != 0
	}},
	"sheet": {"a sheet's name, or its position from 1", func(o *options, v any) (ok bool) {
		o.sheet, ok = asWord(v)
		return ok
	}},
	"format": {`the name of a format, such as "csv" or "libsvm"`, func(o *options, v any) (ok bool) {
		word, ok := v.(string)
		o.format = strings.ToLower(word)
		return ok
	}},
}

// keyOptions are those that only a table with keys takes.
var keyOptions = map[string]option{
	"key": {"a column name or a position from 1, or a list of them", func(o *options, v any) (ok bool) {
		o.keys, ok = asReferences(v)
		return ok && len(o.keys) > 0
	}},
	"dates": {`"dmy" or "mdy", for dates such as 01/02/2024`, func(o *options, v any) bool {
		word, _ := v.(string)
		o.dates = map[string]keyed.DateOrder{"dmy": keyed.DayFirst, "mdy": keyed.MonthFirst}[word]
		return o.dates != keyed.AnyOrder
	}},
}

// optionsOf returns the options of `table`, or else those of `load`.
func optionsOf(hasKeys bool) map[string]option {
	if !hasKeys {
		return optionTable
	}
	table := maps.Clone(optionTable)
	maps.Copy(table, keyOptions)
	maps.DeleteFunc(table, func(name string, _ option) bool { return slices.Contains(encodingOptions, name) })
	return table
}

var truthWords = map[string]bool{"true": true, "yes": true, "1": true, "false": false, "no": false, "0": false}

var separatorWords = map[string]byte{
	"tab": '\t', `\t`: '\t', "space": ' ', "spaces": ' ', "whitespace": ' ', `\s+`: ' ', "comma": ',', "semicolon": ';',
}

func parseOptions(given map[string]any) (o options, err error) {
	hasKeys := given["key"] != nil
	table := optionsOf(hasKeys)
	for _, name := range slices.Sorted(maps.Keys(given)) {
		known, ok := table[name]
		if !ok {
			return o, errUnknownOption(name, hasKeys)
		}
		if !known.set(&o, given[name]) {
			return o, fault("%s= must be %s, not %s", name, known.expects, quote(fmt.Sprint(given[name])))
		}
	}
	return o, nil
}

// foreignOptions gives our names for the options of pandas, NumPy and R.
var foreignOptions = map[string]string{
	"sep": "separator", "delimiter": "separator", "dec": "decimal", "skiprows": "skip",
	"usecols": "columns", "sheet_name": "sheet", "label": "target", "n_features": "cols",
	"na_values": "na", "factors": "categorical", "one_hot": "onehot", "reference": "baseline",
	"index_col": "id", "index": "id",
}

func errUnknownOption(name string, hasKeys bool) *Error {
	meant := name
	if ours, ok := foreignOptions[name]; ok {
		meant = ours
	}
	function, known := "load", Options()
	if hasKeys {
		function, known = "table", TableOptions()
	}
	return fault("%s has no option %s", function, quote(name)).hint("%s", suggest(meant, "options", slices.Sorted(maps.Keys(known))))
}

// checkOptionsApply refuses an option that would otherwise be ignored.
func (j *job) checkOptionsApply(f *format) error {
	if j.Scoring {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(j.Options)) {
		if !slices.Contains(commonOptions, name) && !slices.Contains(f.options, name) {
			return fault("%s= does not apply to a file in %s format", name, f.name).
				hint("Remove it, or set format= if the format was misjudged.")
		}
	}
	if j.options.targets != nil && j.Targets == 0 {
		return fault("target= needs a name for the target").
			hint("Write: data A, b = load(…). To read one column alone, use columns=[…].")
	}
	return nil
}

// checkOptionsAgree refuses options that contradict each other or the names of the statement.
func (j *job) checkOptionsAgree(f *format) error {
	switch o := &j.options; {
	case j.Targets > 1 && !slices.Contains(f.options, "target"):
		return fault("a file in %s format has one target, so it gives values to two names", f.name).hint("Write: data A, b = load(…).")
	case j.Targets > 1 && len(o.targets) != j.Targets:
		return fault("there are %d names for targets, but target= gives %s", j.Targets, plural(len(o.targets), "column")).
			hint(`Give a column for each name after the first, as in data A, y, e = load(…, target=["y", "e"]).`)
	case o.oneHot && o.positive != nil:
		return fault("onehot= and positive= are two ways to encode the target").hint("Remove one of them.")
	case o.oneHot && j.Targets == 1 && len(o.targets) > 1:
		return fault("onehot= encodes the first target, which needs a name of its own").hint("Give each target a name, as in data A, Y, e.")
	case j.Options["baseline"] != nil && o.categorical == nil && !o.auto:
		return fault("baseline= is for categorical columns, and there are none").hint("Name them with categorical=[…], or remove it.")
	}
	return nil
}

func asTruth(value any) (truth, ok bool) {
	word, _ := asWord(value)
	truth, ok = truthWords[strings.ToLower(word)]
	return truth, ok
}

func asWord(value any) (string, bool) {
	switch v := value.(type) {
	case string:
		return v, true
	case float64:
		return strconv.FormatFloat(v, 'f', -1, 64), true
	case bool:
		return strconv.FormatBool(v), true
	}
	return "", false
}

func asInteger(value any, least, most int) (int, bool) {
	word, _ := asWord(value)
	v, ok := parseNumber([]byte(strings.TrimSpace(word)), '.')
	if !ok || v != math.Trunc(v) || v < float64(least) || v > float64(most) {
		return 0, false
	}
	return int(v), true
}

func asSeparator(word string) (byte, bool) {
	if named, ok := separatorWords[strings.ToLower(word)]; ok {
		return named, true
	}
	if len(word) != 1 || !strings.Contains(",;\t |:~^!/&*@\x1f\x01", word) {
		return 0, false
	}
	return word[0], true
}

func asReference(value any) (reference, bool) {
	position, isPosition := asInteger(value, 1, math.MaxInt32)
	name, isName := value.(string)
	return reference{name, isName, position}, isName || isPosition
}

func asReferences(value any) ([]reference, bool) { return listOf(value, asReference) }

// listOf takes a single item as a list of one.
func listOf[T any](value any, convert func(any) (T, bool)) ([]T, bool) {
	items, isList := value.([]any)
	if !isList {
		items = []any{value}
	}
	converted := make([]T, len(items))
	for i, item := range items {
		var ok bool
		if converted[i], ok = convert(item); !ok {
			return nil, false
		}
	}
	return converted, true
}
