package dataset

import "slices"

// Kind is what a file says about a column, beyond what its cells show.
type Kind struct {
	// Text marks a column of texts, in which "1.1" and "1.10" are different levels.
	Text bool
	// Time marks periods or durations, whose numbers have a unit that the cells do not show.
	Time bool
	// Index marks the names of the rows, which are left out unless an option asks for them.
	Index bool
}

// kind is the zero Kind where the file says nothing.
func (h *heading) kind(column int) Kind {
	if column < 0 || column >= len(h.kinds) {
		return Kind{}
	}
	return h.kinds[column]
}

// refuseTimes lets periods and durations be levels or labels, as dates may be, but no numbers.
func (t *table) refuseTimes() error {
	var times []int
	for column := range t.width {
		if t.kind(column).Time && t.isUsed(column) && !t.isFactor[column] && !t.isLabelled(column) {
			times = append(times, column)
		}
	}
	if times == nil {
		return nil
	}
	err := fault("%s holds dates, periods or durations, not numbers", t.describe(times[0])).
		hint("Convert it to numbers in a unit of your choice, such as days.")
	if t.roles[times[0]] != targetRole {
		features := slices.DeleteFunc(times, func(column int) bool { return t.roles[column] == targetRole })
		err.Hint += " Or leave it out with " + t.dropOption(features...) + "."
	}
	return err
}
