package resultfile

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/local-curvature/lcdc/dsl"
)

const keysHint = `Write it like {"ship": {"columns": ["city", "week"], "rows": [["Oslo", 1], ["Oslo", 2]]}}, or leave it out`

// savedKeys is an entry of the field `keys`.
type savedKeys struct {
	Columns []string `json:"columns"`
	Rows    [][]any  `json:"rows"`
	ID      bool     `json:"id"`
}

// readKeys takes those of the variables, once these are read.
func (s *Solution) readKeys(field json.RawMessage) error {
	var all map[string]json.RawMessage
	if field != nil && json.Unmarshal(field, &all) != nil {
		return s.fault(keysHint, "`keys` must be an object")
	}
	for _, name := range s.names() {
		if all[name] == nil {
			continue
		}
		var saved savedKeys
		if json.Unmarshal(all[name], &saved) != nil || !saved.isSound() {
			return s.fault(keysHint, "the keys of %.40q must have `columns`, and `rows` with a number or a text for each", name)
		}
		if entries := len(s.Variables[name]) / max(s.Widths[name], 1); len(saved.Rows) != entries {
			return s.fault("Give a row of keys for each entry", "%.40q has %d entries, but %d rows of keys", name, entries, len(saved.Rows))
		}
		if saved.ID {
			s.ids[name] = saved
			continue
		}
		keys, err := dsl.NewKeys(saved.Columns, saved.Rows)
		if err != nil {
			return s.fault(keysHint, "in the keys of %.40q, %v", name, err)
		}
		s.Keys[name] = keys
	}
	return nil
}

func (k savedKeys) isSound() bool {
	isOther := func(cell any) bool {
		_, isText := cell.(string)
		_, isNumber := cell.(float64)
		return !isText && !isNumber
	}
	isUnsound := func(row []any) bool { return len(row) != len(k.Columns) || slices.ContainsFunc(row, isOther) }
	return len(k.Columns) > 0 && !slices.ContainsFunc(k.Rows, isUnsound)
}

// byKeys puts the saved values in the order of a variable's keys. An entry that the result lacks
// is 0, and a remark names one.
func (s *Solution) byKeys(v dsl.Variable) (values []float64, lacking string, err error) {
	saved, absent := s.Keys[v.Name], 0
	values = make([]float64, v.Length)
	for i, position := range v.Keys.Positions(saved) {
		if position >= 0 {
			values[i] = s.Variables[v.Name][position]
			continue
		}
		if absent == 0 {
			lacking = shortLabel(v.Name + "[" + keyLabel(v.Keys, i) + "]")
		}
		absent++
	}
	switch {
	case absent == len(values):
		return nil, "", s.fault("Use a result of this problem, on tables with the same keys",
			"%s has no key of the problem: the result has %s, and the problem %s", v.Name, shortLabel(v.Name+"["+keyLabel(saved, 0)+"]"), lacking)
	case absent > 1:
		lacking = fmt.Sprintf("%s and %d more of its entries", lacking, absent-1)
	}
	return values, lacking, nil
}

// WithIDs returns the variables that were saved with these ids, and those with as many but others.
func (s *Solution) WithIDs(ids IDs) (same, others []string) {
	for _, name := range s.names() {
		saved, ok := s.ids[name]
		if !ok || len(saved.Rows) != ids.Len() || !slices.Equal(saved.Columns, ids.Columns()) {
			continue
		}
		isSame := true
		for i, row := range saved.Rows {
			isSame = isSame && slices.Equal(row, ids.Row(i))
		}
		if isSame {
			same = append(same, name)
		} else {
			others = append(others, name)
		}
	}
	return same, others
}
