package dataset

// rowNumbers follows a column that may only number the rows.
type rowNumbers struct {
	File         string
	First, Count uint64
	Broken       bool
}

func (r *rowNumbers) add(cell []byte) {
	number, end := scanDigits(cell, 0, 0)
	if r.Count == 0 {
		r.First = number
	}
	r.Broken = r.Broken || end == 0 || end != len(cell) || number != r.First+r.Count
	r.Count++
}

// joinRuns appends a run, merging it with the last if it carries on from there.
func joinRuns(runs []rowNumbers, next rowNumbers) []rowNumbers {
	if next.Count == 0 {
		return runs
	}
	if len(runs) == 0 {
		return append(runs, next)
	}
	last := &runs[len(runs)-1]
	if next.First != last.First+last.Count && next.File != last.File {
		return append(runs, next)
	}
	last.Broken = last.Broken || next.Broken || next.First != last.First+last.Count
	last.Count, last.File = last.Count+next.Count, next.File
	return runs
}

// countedThroughout reports whether the runs of all ranks number the rows from 0 or 1. Each
// file may start again.
func (j *job) countedThroughout(runs []rowNumbers) (bool, error) {
	all, err := exchange(j, runs, nil)
	if err != nil {
		return false, err
	}
	var joined []rowNumbers
	for _, theirs := range all {
		for _, run := range theirs {
			joined = joinRuns(joined, run)
		}
	}
	for _, run := range joined {
		if run.Broken || run.First > 1 {
			return false, nil
		}
	}
	return true, nil
}
