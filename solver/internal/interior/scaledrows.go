package interior

import (
	"slices"

	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/conic"
	"github.com/local-curvature/lcdc/solver/internal/kkt"
	"github.com/local-curvature/lcdc/solver/internal/schur"
)

// scaledRows is the J of the linear system: the programme's rows, with those of each cone transformed
// by its scaling. Its pattern is fixed. The rows of a small cone all get the columns of any, and so
// does the first row of a long one, whose other rows get a column for its centre.
type scaledRows struct {
	*conic.Programme
	j        *conic.Matrix
	scalings []cone.Scaling
	// slots holds, for each entry of A in a cone, its place among the columns of that cone.
	slots []int32
	// long lists the cones that have a centre.
	long []longCone
	// operators lists the cones whose rows stay as they are, for the linear system to eliminate.
	operators []schur.Cone
	// aims holds the changes of the multipliers if the slacks stayed, for the cones that aim those.
	aims []float64
}

// longCone has one more variable, its centre. Its tail may be a Block, and is −1 otherwise.
type longCone struct{ cone, centre, tail int }

func newScaledRows(p *conic.Programme, d []float64) *scaledRows {
	s := &scaledRows{Programme: p, j: &p.A}
	if len(p.Cones) == 0 {
		return s
	}
	memory.Claim(4 * len(p.A.Values))
	s.j, s.slots = &conic.Matrix{Width: p.Dim, Starts: make([]int, 1, p.Rows()+1)}, make([]int32, len(p.A.Values))
	s.scalings = memory.Make[cone.Scaling](len(p.Cones))
	for k := range p.Cones {
		s.scalings[k] = p.Cones[k].NewScaling(p.Cones[k].Of(d))
	}
	s.j.Reserve(s.mostEntries())
	var columns []int32
	place := make([]int32, p.Dim)
	for k := range p.Cones {
		of := &p.Cones[k]
		s.copyRows(of.First, -1)
		scaling, centre := &s.scalings[k], -1
		if scaling.Operator != nil {
			s.operators = append(s.operators, schur.Cone{Operator: scaling.Operator, First: of.First, End: of.End})
			continue
		}
		tail := slices.IndexFunc(p.Blocks, func(b conic.Block) bool { return b.Role == model.InCone && b.First == of.First+1 })
		columns = s.columnsOf(columns[:0], of, tail)
		for at, j := range columns {
			place[j] = int32(at)
		}
		for at := p.A.Starts[of.First]; at < p.A.Starts[of.End]; at++ {
			s.slots[at] = place[p.A.Columns[at]]
		}
		s.addRow(columns)
		for i := of.First + 1; i < of.End && scaling.Long == nil; i++ {
			s.addRow(columns)
		}
		if scaling.Long != nil {
			centre = s.j.Width
			s.j.Width++
			s.long = append(s.long, longCone{k, centre, tail})
		}
		if tail < 0 {
			s.copyRows(of.End, centre)
		}
	}
	s.copyRows(p.Rows(), -1)
	return s
}

// mostEntries is about the most that J can have.
func (s *scaledRows) mostEntries() int {
	entries := len(s.A.Values)
	for k := range s.Cones {
		of := &s.Cones[k]
		own, rows := s.A.Starts[of.End]-s.A.Starts[of.First], of.End-of.First
		if s.scalings[k].T() != nil {
			entries += (rows - 1) * own
		} else if s.scalings[k].Long != nil {
			entries += own + rows
		}
	}
	return entries
}

// columnsOf lists the variables that a cone reads.
func (s *scaledRows) columnsOf(columns []int32, of *conic.Cone, tail int) []int32 {
	columns = append(columns, s.A.Columns[s.A.Starts[of.First]:s.A.Starts[of.End]]...)
	for b := 0; tail >= 0 && b < len(s.Blocks[tail].Map.Blocks); b++ {
		block := s.Blocks[tail].Map.Blocks[b]
		for j := range block.Width {
			columns = append(columns, int32(block.Offset+j))
		}
	}
	slices.Sort(columns)
	return slices.Compact(columns)
}

func (s *scaledRows) addRow(columns []int32) {
	s.j.Columns, s.j.Values = append(s.j.Columns, columns...), append(s.j.Values, make([]float64, len(columns))...)
	s.j.Starts = append(s.j.Starts, len(s.j.Values))
}

// copyRows goes on with the rows of A before end, and gives each one more column unless that is −1.
func (s *scaledRows) copyRows(end, column int) {
	for i := len(s.j.Starts) - 1; i < end; i++ {
		columns, values := s.A.Row(i)
		s.j.Columns, s.j.Values = append(s.j.Columns, columns...), append(s.j.Values, values...)
		if column >= 0 {
			s.j.Columns, s.j.Values = append(s.j.Columns, int32(column)), append(s.j.Values, 0)
		}
		s.j.Starts = append(s.j.Starts, len(s.j.Values))
	}
}

// scale writes the cones' share of the system at an iterate.
func (s *scaledRows) scale(z *iterate, v *kkt.Values, scale, rowScale []float64) {
	inChunks(chunksOfCones(s.Programme, workInCone), len(s.Cones), coneWork{s: s, z: z, v: v}, coneWork.scale)
	for _, long := range s.long {
		of, h := &s.Cones[long.cone], &s.scalings[long.cone]
		squares := of.Split().SumOf(kernel.Dot(h.Axis, h.Axis))
		v.Diagonal[long.centre], scale[long.centre] = h.CentreWeight, (1+squares)*rowScale[of.First]
	}
}

// longOf returns cone k, which must be long.
func (s *scaledRows) longOf(k int) longCone {
	at, _ := slices.BinarySearchFunc(s.long, k, func(long longCone, k int) int { return long.cone - k })
	return s.long[at]
}

// coneWork holds what the work on some cones needs, of which each kind reads only a part.
type coneWork struct {
	s      *scaledRows
	z      *iterate
	v      *kkt.Values
	d      *direction
	vector []float64
}

func (w coneWork) scale(c chunk) {
	for k := c.lo; k < c.hi; k++ {
		of := &w.s.Cones[k]
		of.Scale(&w.s.scalings[k], of.Of(w.z.m), of.Of(w.z.u))
		w.s.write(k, w.v)
	}
}

// separate leaves the rows of cone k as they are in the programme.
func (s *scaledRows) separate(k int, v *kkt.Values) {
	s.scalings[k].Separate()
	s.write(k, v)
}

func (s *scaledRows) write(k int, v *kkt.Values) {
	if t := s.scalings[k].T(); t != nil {
		s.mix(&s.Cones[k], t)
	} else if s.scalings[k].Long != nil {
		s.centre(s.longOf(k), v)
	}
}

// mix writes T·A for a small cone.
func (s *scaledRows) mix(of *conic.Cone, t []float64) {
	n := of.End - of.First
	rows := s.j.Values[s.j.Starts[of.First]:s.j.Starts[of.End]]
	width := s.j.Starts[of.First+1] - s.j.Starts[of.First]
	clear(rows)
	for q := range n {
		for at := s.A.Starts[of.First+q]; at < s.A.Starts[of.First+q+1]; at++ {
			column, value := rows[s.slots[at]:], s.A.Values[at]
			for r := range n {
				column[r*width] += t[r*n+q] * value
			}
		}
	}
}

func (s *scaledRows) addTo(row []float64, factor float64, i int) {
	for at := s.A.Starts[i]; at < s.A.Starts[i+1]; at++ {
		row[s.slots[at]] += factor * s.A.Values[at]
	}
}

// centre writes the first row of a long cone, and the column of its centre.
func (s *scaledRows) centre(long longCone, v *kkt.Values) {
	of, h := &s.Cones[long.cone], &s.scalings[long.cone]
	columns, head := s.j.Row(of.First)
	clear(head)
	s.addTo(head, 1, of.First)
	if long.tail < 0 {
		for at, axis := range h.Axis {
			i := of.First + 1 + at
			s.addTo(head, h.Lean*axis, i)
			s.j.Values[s.j.Starts[i+1]-1] = -axis
		}
		return
	}
	tail := s.Blocks[long.tail].Map
	pulled := linear.Make(s.Dim)
	tail.AddPull(pulled, linear.Of(h.Axis))
	for at, j := range columns {
		head[at] += h.Lean * pulled[j]
	}
	column := linear.Block{Rows: linear.Vec{Scale: -1, Values: h.Axis}, Core: &linear.Core{Offset: long.centre, Width: 1, Row: []float64{1}}}
	v.Blocks[long.tail].Map = &linear.Map{Extent: tail.Extent, Blocks: append(slices.Clip(tail.Blocks), column)}
}

// transform turns the right-hand side of the cones' rows into that of J.
func (s *scaledRows) transform(b []float64) {
	inChunks(chunksOfCones(s.Programme, workOfRow), len(s.Cones), coneWork{s: s, vector: b}, coneWork.transform)
}

func (w coneWork) transform(c chunk) {
	for k := c.lo; k < c.hi; k++ {
		w.s.scalings[k].Transform(w.s.Cones[k].Of(w.vector))
	}
}

// recover turns the solution for J into that for the cones' rows.
func (s *scaledRows) recover(d *direction, x []float64) {
	inChunks(chunksOfCones(s.Programme, workOfRow), len(s.Cones), coneWork{s: s, d: d, vector: x}, coneWork.recover)
}

func (w coneWork) recover(c chunk) {
	for k := c.lo; k < c.hi; k++ {
		of, centre := &w.s.Cones[k], 0.0
		if w.s.scalings[k].Long != nil {
			centre = w.vector[w.s.longOf(k).centre]
		}
		w.s.scalings[k].Recover(of.Of(w.d.m), of.Of(w.d.u), centre)
	}
}
