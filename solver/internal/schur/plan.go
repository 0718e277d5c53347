package schur

import (
	"cmp"
	"slices"

	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/dense"
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/solver/internal/conic"
	"github.com/local-curvature/lcdc/solver/internal/kkt"
)

// The owner of a variable is the number of a cone, or one of these.
const unread, shared = -1, -2

// entry is one of G, in the vector of a member.
type entry struct{ member, row, source int32 }

// tally has a number for each variable or row, which is 0 between uses.
type tally []int

// plan chooses the side of each cone for the pattern of a Hessian, and makes the inner system unless that has it.
func (s *System) plan(values kkt.Values) {
	s.planned = true
	owners := s.owners(values.Blocks)
	s.hessian = newHessian(values.Form, owners, s.outer.J.Width)
	for k, e := range s.cones {
		s.findOwn(e, owners, int32(k))
	}
	s.hessian.splitDiagonal(s.cones)
	j := s.hessian.below(s.outer.J)
	t := tally(memory.Make[int](max(j.Width, len(j.Starts))))
	ofVariables, limits := make([][]entry, len(s.cones)), make([]int, len(s.cones))
	for k, e := range s.cones {
		ofVariables[k] = s.entriesOfVariables(e)
		// The variables that are not its own stay in the system on either side, so they count half.
		limits[k] = (t.countMembers(ofVariables[k]) + len(e.own) - count(e.own, unread)) / 2
	}
	entries := s.entriesOfEquations(j, owners, limits)
	for k, e := range s.cones {
		if t.countMembers(entries[k]) < limits[k] {
			e.setVectors(entries[k], t)
			continue
		}
		s.hessian.restoreCurvature(e)
		e.own, e.coefficients, e.curvature = nil, nil, 0
		e.setVectors(ofVariables[k], t)
	}
	if !slices.ContainsFunc(s.cones, (*elimination).onEquations) {
		s.hessian, j = nil, s.outer.J
	}
	s.makeInner(j, t)
}

func count(of []int32, value int32) (found int) {
	for _, entry := range of {
		if entry == value {
			found++
		}
	}
	return found
}

// owners returns, for each variable that may move, the one cone that reads it. One that a Block reads is shared.
func (s *System) owners(blocks []kkt.Block) []int32 {
	j := s.outer.J
	owners := memory.Repeat[int32](unread, j.Width)
	for k, e := range s.cones {
		for _, column := range j.Columns[j.Starts[e.First]:j.Starts[e.End]] {
			if owners[column] == unread && s.moves(column) {
				owners[column] = int32(k)
			} else if owners[column] != int32(k) {
				owners[column] = shared
			}
		}
	}
	for _, b := range blocks {
		for _, block := range b.Map.Blocks {
			for k := range block.Width {
				owners[block.Offset+k] = shared
			}
		}
	}
	return owners
}

func (s *System) moves(column int32) bool { return s.outer.On.Position[column] >= 0 }

// findOwn gives its variable to each row of cone k that reads one alone. The cone stays the owner of those only.
func (s *System) findOwn(e *elimination, owners []int32, k int32) {
	j := s.outer.J
	e.own, e.coefficients = memory.Repeat[int32](unread, e.End-e.First), linear.Make(e.End-e.First)
	othersAreConstant := true
	for r := range e.own {
		columns, values := j.Row(e.First + r)
		if len(columns) == 1 && owners[columns[0]] == k && values[0] != 0 {
			e.own[r], e.coefficients[r], owners[columns[0]] = columns[0], values[0], shared
		} else if slices.ContainsFunc(columns, s.moves) {
			othersAreConstant = false
		}
	}
	for _, column := range j.Columns[j.Starts[e.First]:j.Starts[e.End]] {
		owners[column] = shared
	}
	for _, column := range e.own {
		if column >= 0 {
			owners[column] = k
		}
	}
	if e.weights == nil {
		e.weights = e.Weights()
	}
	e.curvature = 0
	if othersAreConstant {
		e.curvature = s.hessian.commonCurvature(e)
	}
}

func (s *System) entriesOfVariables(e *elimination) []entry {
	j := s.outer.J
	entries := memory.Make[entry](j.Starts[e.End] - j.Starts[e.First])[:0]
	for i := e.First; i < e.End; i++ {
		for at := j.Starts[i]; at < j.Starts[i+1]; at++ {
			if s.moves(j.Columns[at]) {
				entries = append(entries, entry{j.Columns[at], int32(i - e.First), int32(at)})
			}
		}
	}
	return entries
}

// entriesOfEquations returns those of each cone. It lists no more of a cone's rows than the limit at which that side loses.
func (s *System) entriesOfEquations(j *conic.Matrix, owners []int32, limits []int) [][]entry {
	entries, rowOf := make([][]entry, len(s.cones)), memory.Make[int32](j.Width)
	gone := make([]bool, len(j.Starts)-1)
	copy(gone, s.outer.Absent)
	for k, e := range s.cones {
		for r, column := range e.own {
			if column >= 0 {
				rowOf[column], gone[e.First+r] = int32(r), true
			} else if len(entries[k]) < limits[k] {
				entries[k] = append(entries[k], entry{int32(e.First + r), int32(r), -1})
			}
		}
	}
	for i, isGone := range gone {
		for at := j.Starts[i]; at < j.Starts[i+1] && !isGone; at++ {
			if k := owners[j.Columns[at]]; k >= 0 {
				entries[k] = append(memory.Grow(entries[k], 1), entry{int32(i), rowOf[j.Columns[at]], int32(at)})
			}
		}
	}
	return entries
}

// membersOf lists those of the entries, and leaves the length of each one's vector in the tally.
func (t tally) membersOf(entries []entry) (members []int32) {
	for _, of := range entries {
		t[of.member]++
		if t[of.member] == 1 {
			members = append(members, of.member)
		}
	}
	return members
}

func (t tally) reset(members []int32) {
	for _, member := range members {
		t[member] = 0
	}
}

func (t tally) countMembers(entries []entry) int {
	members := t.membersOf(entries)
	t.reset(members)
	return len(members)
}

// setVectors groups the entries by their members, the longest first.
func (e *elimination) setVectors(entries []entry, lengths tally) {
	e.members = lengths.membersOf(entries)
	defer lengths.reset(e.members)
	slices.SortFunc(e.members, func(a, b int32) int { return cmp.Or(lengths[b]-lengths[a], int(a-b)) })
	starts, next := make([]int, len(e.members)+1), lengths
	for i, member := range e.members {
		starts[i+1] = starts[i] + lengths[member]
		next[member] = starts[i]
	}
	byRow := func(a, b entry) int { return int(a.row - b.row) }
	if !slices.IsSortedFunc(entries, byRow) {
		slices.SortFunc(entries, byRow)
	}
	rows := memory.Make[int32](len(entries))
	e.sources = memory.Make[int32](len(entries))
	for _, of := range entries {
		at := next[of.member]
		rows[at], e.sources[at], next[of.member] = of.row, of.source, at+1
	}
	e.vectors = cone.Elimination{Inverse: !e.onEquations(), Curved: e.curvature > 0, Starts: starts, Rows: rows, Values: linear.Make(len(entries))}
	e.Plan(e.vectors)
	e.projected = make([]float64, len(e.members))
	if e.b == nil {
		e.b = linear.Make(e.End - e.First)
	}
	if e.pulled == nil && e.onEquations() {
		e.pulled = linear.Make(e.End - e.First)
	}
}

// makeInner takes the cones' rows and their own variables out of the structure.
func (s *System) makeInner(j *conic.Matrix, t tally) {
	absent, gone := make([]bool, len(j.Starts)-1), make([]bool, j.Width)
	copy(absent, s.outer.Absent)
	for _, e := range s.cones {
		for r := range e.End - e.First {
			absent[e.First+r] = !e.onEquations() || e.own[r] >= 0
			if e.onEquations() && e.own[r] >= 0 {
				gone[e.own[r]] = true
			}
		}
	}
	members := slices.DeleteFunc(slices.Clone(s.outer.On.Members), func(j int) bool { return gone[j] })
	cliques, of := s.cliques(t)
	if old := s.inner; old != nil && sameCliques(old.Cliques, cliques) && slices.Equal(old.On.Members, members) &&
		slices.Equal(old.Absent, absent) && slices.Equal(old.J.Starts, j.Starts) && slices.Equal(old.J.Columns, j.Columns) {
		copy(old.J.Values, j.Values)
	} else {
		s.inner = nil
		allocate(cliques)
		on := form.NewSubset(j.Width, members).Watched(s.outer.On.Watch)
		s.inner = kkt.New(kkt.Structure{J: j, Absent: absent, On: on, Split: s.outer.Split, Cliques: cliques})
	}
	for k, e := range s.cones {
		e.clique = &s.inner.Cliques[of[k]]
	}
}

// cliques returns them with that of each cone. The cones of one side share a clique if that has fewer entries.
func (s *System) cliques(t tally) (cliques []kkt.Clique, of []int) {
	of = make([]int, len(s.cones))
	for _, ofRows := range []bool{false, true} {
		var side []int
		for k, e := range s.cones {
			if e.onEquations() == ofRows {
				side = append(side, k)
			}
		}
		slices.SortStableFunc(side, func(a, b int) int { return len(s.cones[b].members) - len(s.cones[a].members) })
		union, apart := s.join(side, t), 0
		for _, k := range side {
			apart += len(s.cones[k].members) * len(s.cones[k].members)
		}
		together := len(union)*len(union) < apart
		for at, k := range side {
			if !together {
				union = s.join(side[at:at+1], t)
			}
			if !together || at == 0 {
				cliques = append(cliques, kkt.Clique{Members: union, OfRows: ofRows})
			}
			of[k] = len(cliques) - 1
		}
	}
	return cliques, of
}

// join returns the members of some cones, and sets their places among them.
func (s *System) join(cones []int, places tally) (members []int32) {
	for _, k := range cones {
		e := s.cones[k]
		e.places = e.places[:0]
		for _, member := range e.members {
			if places[member] == 0 {
				members = append(members, member)
				places[member] = len(members)
			}
			e.places = append(e.places, int32(places[member]-1))
		}
	}
	places.reset(members)
	return members
}

// allocate raises a refusal unless the cliques fit, with their triplets and their factor.
func allocate(cliques []kkt.Clique) {
	const bytesPerEntry = 56
	entries := 0.0
	for _, c := range cliques {
		entries += float64(dense.Triangle(len(c.Members)))
	}
	memory.Expect(bytesPerEntry * entries)
	for k := range cliques {
		cliques[k].Values = linear.Make(dense.Triangle(len(cliques[k].Members)))
	}
}
