package keyed

import (
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/request"
)

// Index groups the rows of some columns by their keys. Groups are numbered as they first appear.
type Index struct {
	// Of is the group of each row.
	Of     []int32
	Groups int
	steps  []refinement
}

// refinement numbers the pairs of a group by the earlier columns and a code of one more.
type refinement struct {
	domain *Domain
	// dense holds the numbers plus 1, where the pairs are few enough. Otherwise sparse does.
	dense  []int32
	sparse map[int64]int32
}

func (r *refinement) pair(group, code int32) int64 {
	return int64(group)*int64(r.domain.Len()) + int64(code)
}

func (r *refinement) find(group, code int32) int32 {
	switch {
	case group == Absent || code == Absent:
		return Absent
	case r.sparse != nil:
		return r.sparse[r.pair(group, code)] - 1
	}
	return r.dense[r.pair(group, code)] - 1
}

// NewIndex takes time in proportion to the rows and the domains. Without columns, all rows are one group.
func NewIndex(rows int, columns []Column) *Index {
	const bytesPerHashed = 40
	x := &Index{Of: memory.Make[int32](rows), Groups: 1}
	for _, column := range columns {
		request.Check()
		step := refinement{domain: column.Domain}
		if pairs := step.pair(int32(x.Groups), 0); pairs <= int64(denseRoom(rows)) {
			step.dense = memory.Make[int32](int(pairs))
		} else {
			memory.Claim(bytesPerHashed * rows)
			step.sparse = make(map[int64]int32, rows)
		}
		x.Groups = 0
		for i, code := range column.Codes {
			group := step.find(x.Of[i], code)
			if group == Absent {
				group = int32(x.Groups)
				x.Groups++
				step.store(step.pair(x.Of[i], code), group)
			}
			x.Of[i] = group
		}
		x.steps = append(x.steps, step)
	}
	return x
}

func (r *refinement) store(pair int64, group int32) {
	if r.sparse != nil {
		r.sparse[pair] = group + 1
	} else {
		r.dense[pair] = group + 1
	}
}

// Find returns the group with the keys of each of the rows, or Absent.
func (x *Index) Find(rows int, columns []Column) []int32 {
	groups := memory.Make[int32](rows)
	for k, step := range x.steps {
		request.Check()
		for i, code := range columns[k].In(step.domain) {
			groups[i] = step.find(groups[i], code)
		}
	}
	return groups
}

// Firsts returns the first row of each group.
func (x *Index) Firsts() []int32 {
	firsts := memory.Make[int32](x.Groups)[:0]
	for i, group := range x.Of {
		if int(group) == len(firsts) {
			firsts = append(firsts, int32(i))
		}
	}
	return firsts
}

// Join pairs each of the outer rows with the rows of the index that have its keys, both in their
// order. It reports false if there are more than most pairs.
func (x *Index) Join(rows int, columns []Column, most int) (outer, inner []int32, ok bool) {
	starts, members := x.Members()
	groups, count := x.Find(rows, columns), 0
	for _, group := range groups {
		if group != Absent {
			count += int(starts[group+1] - starts[group])
		}
		if count > most {
			return nil, nil, false
		}
	}
	outer, inner = memory.Make[int32](count)[:0], memory.Make[int32](count)[:0]
	for i, group := range groups {
		if group != Absent {
			inner = append(inner, members[starts[group]:starts[group+1]]...)
		}
		for len(outer) < len(inner) {
			outer = append(outer, int32(i))
		}
	}
	return outer, inner, true
}

// Members lists the rows group by group: those of group g are members[starts[g]:starts[g+1]].
func (x *Index) Members() (starts, members []int32) {
	starts, members = memory.Make[int32](x.Groups+2), memory.Make[int32](len(x.Of))
	for _, group := range x.Of {
		starts[group+2]++
	}
	for group := range x.Groups {
		starts[group+2] += starts[group+1]
	}
	for i, group := range x.Of {
		members[starts[group+1]] = int32(i)
		starts[group+1]++
	}
	return starts, members
}
