package dataset

import "slices"

// rowNumbers follows a column that may only number the rows.
type rowNumbers struct {
	FirstFile, LastFile int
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

// brokenCounters returns the columns that do not number the rows from 0 or 1 over all ranks.
// Each file may start again. The counts are those of each piece, for each of the columns.
func (j *job) brokenCounters(columns []int, counts [][]rowNumbers) (broken []int, err error) {
	for k, column := range columns {
		var runs []rowNumbers
		for _, piece := range counts {
			runs = append(runs, piece[k])
		}
		all, err := exchange(j, joinRuns(runs), nil)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(joinRuns(slices.Concat(all...)), func(run rowNumbers) bool { return run.Broken || run.First > 1 }) {
			broken = append(broken, column)
		}
	}
	return broken, nil
}

// countsRows reports whether a column runs 0, 1, 2, … or 1, 2, 3, ….
func countsRows(rows []sampleRow, column int) bool {
	var run rowNumbers
	for _, r := range rows {
		run.add(r.cells[column])
	}
	return run.Count > 0 && !run.Broken && run.First <= 1
}
