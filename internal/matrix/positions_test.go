package matrix

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// randomTable returns positions below the given bound, with the list that they should stand for.
func randomTable(rng *rand.Rand, bound int) (*Positions, []int32) {
	for {
		from := rng.IntN(2) * rng.IntN(bound)
		want, axes := []int32{int32(from)}, []Axis{}
		for range 1 + rng.IntN(3) {
			n, stride := 1+rng.IntN(6), []int{0, 1, 1, 2, 3, 4, 6, 12}[rng.IntN(8)]
			axis, jumps := Steps(n, stride), Range(0, n)
			switch before, after := rng.IntN(3), rng.IntN(3); rng.IntN(8) {
			case 0:
				for k := range jumps {
					jumps[k] = int32(rng.IntN(5) - 1)
				}
				axis = Jumps(jumps, stride)
			case 1, 2:
				axis = axis.Within(before, before+n+after)
				jumps = slices.Concat(slices.Repeat([]int32{Nowhere}, before), jumps, slices.Repeat([]int32{Nowhere}, after))
			}
			var longer []int32
			for _, position := range want {
				for _, jump := range jumps {
					if longer = append(longer, position+jump*int32(stride)); position == Nowhere || jump == Nowhere {
						longer[len(longer)-1] = Nowhere
					}
				}
			}
			want, axes = longer, append(axes, axis)
		}
		if int(slices.Max(want)) < bound {
			return Table(from, axes...), want
		}
	}
}

func requirePositions(t *testing.T, what string, p *Positions, want []int32) {
	t.Helper()
	same := p.Len() == len(want) && slices.Equal(p.List(), want) && p.Equal(Listed(want)) && p.HasHoles() == slices.Contains(want, Nowhere)
	if !same || p.IsStretch() && !IsRange(want) {
		t.Fatalf("%s: %d + %+v lists %v, want %v", what, p.from, p.axes, p.List(), want)
	}
}

func TestPositionsAgreeWithTheirLists(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	filledAtRandom := func(p *Positions, want []int32) (*Positions, []int32) {
		if rng.IntN(3) > 0 || slices.Max(want) == Nowhere {
			return p, want
		}
		filled := p.Filled()
		for i, position := range filled.List() {
			if position == Nowhere || !slices.Contains(want, position) || want[i] != Nowhere && want[i] != position {
				t.Fatalf("%v is filled as %v", want, filled.List())
			}
		}
		return filled, filled.List()
	}
	for range 20000 {
		inner, innerList := filledAtRandom(randomTable(rng, 60))
		outer, outerList := filledAtRandom(randomTable(rng, inner.Len()))
		requirePositions(t, "table", inner, innerList)
		var among, runs []int32
		counts := make([]int, inner.Len())
		for _, position := range outerList {
			if position == Nowhere {
				among, runs = append(among, Nowhere), append(runs, Nowhere, Nowhere)
				continue
			}
			among, runs = append(among, innerList[position]), append(runs, 2*position, 2*position+1)
			counts[position]++
		}
		requirePositions(t, "among", inner.Among(outer), among)
		requirePositions(t, "runs", outer.Runs(2), runs)
		copies := outer.Copies(len(counts))
		if outer.Covers(len(counts)) != (slices.Min(counts) > 0) || copies > 0 && (slices.Min(counts) != copies || slices.Max(counts) != copies) {
			t.Fatalf("%v is said to hold %d copies of [0, %d), and to cover it: %v", outerList, copies, len(counts), outer.Covers(len(counts)))
		}
	}
}

func TestRegularPositionsStayStrides(t *testing.T) {
	const n = 1000
	transposed := Table(0, Steps(5, 1), Steps(n, 5))
	corner := Table(6, Steps(n-1, 5), Steps(4, 1))
	for name, p := range map[string]*Positions{
		"row of a transpose":   transposed.Among(Stretch(n, n)),
		"rows of a transpose":  transposed.Among(Stretch(n, 3*n)),
		"stack of a corner":    corner.Among(Table(0, Steps(corner.Len(), 1), Steps(1, 1).Within(1, 2))),
		"slice of a stack":     Table(0, Steps(n, 1).Within(7, n+7)).Among(Stretch(3, n)),
		"column of a stack":    Table(0, Steps(n, 2), Steps(2, 1).Within(1, 3)).Among(Table(1, Steps(n, 3))),
		"transposed transpose": transposed.Among(Table(0, Steps(n, 1), Steps(5, n))),
	} {
		if slices.ContainsFunc(p.axes, func(a Axis) bool { return a.list != nil }) {
			t.Errorf("%s is written out", name)
		}
	}
}
