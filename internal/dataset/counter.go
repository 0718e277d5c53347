package dataset

import "slices"

// rowNumbers follows a column that may only number the rows.
type rowNumbers struct {
	FirstFile, LastFile string
	First, Count        uint64
	Broken              bool
}

func (r *rowNumbers) add(cell []byte) {
	number, end := scanDigits(cell, 0, 0)
	if r.Count == 0 {
		r.First = number
	}
	r.Broken = r.Broken || end == 0 || end != len(cell) || number != r.First+r.Count
	r.Count++
}

// joinRuns merges the runs of each file, and of files that carry on where the last one ended.
func joinRuns(runs []rowNumbers) (joined []rowNumbers) {
	for _, run := range runs {
		if run.Count == 0 {
			continue
		}
		if n := len(joined); n > 0 {
			last := &joined[n-1]
			if follows := run.First == last.First+last.Count; follows || run.FirstFile == last.LastFile {
				last.Broken = last.Broken || run.Broken || !follows
				last.Count, last.LastFile = last.Count+run.Count, run.LastFile
				continue
			}
		}
		joined = append(joined, run)
	}
	return joined
}

// countedThroughout reports whether the runs of all ranks number the rows from 0 or 1. Each
// file may start again.
func (j *job) countedThroughout(runs []rowNumbers) (bool, error) {
	all, err := exchange(j, joinRuns(runs), nil)
	isOther := func(run rowNumbers) bool { return run.Broken || run.First > 1 }
	return err == nil && !slices.ContainsFunc(joinRuns(slices.Concat(all...)), isOther), err
}
