package conic

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/exact"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
	"github.com/local-curvature/lcdc/solver/internal/proof"
)

// Witness is the programme's Lagrangian at a point, with all that a proof needs to know of its rows.
type Witness struct {
	proof.Witness
	// Penalty holds the hinges within the Outer bounds.
	Penalty *model.Penalty
}

// Multipliers are U + Low, in twice the precision. Those of the Blocks are U alone.
type Multipliers struct{ U, Low []float64 }

// Witness adds the written rows, in twice the precision, to a point at which the evaluator has taken
// the multipliers of the Blocks. The Limits stay hinges. Without the objective, it shows only
// whether the rows can be met, and the point must hold no f.
func (p *Programme) Witness(at *model.Point, m Multipliers, objective bool) Witness {
	u := m.U
	w := Witness{Penalty: &model.Penalty{Hinges: slices.Clone(p.Hinges)}}
	w.Terms = linear.Make(p.Dim)
	for j, outer := range p.Outer {
		h := &w.Penalty.Hinges[j]
		h.Lower, h.Upper = outer.Lo, outer.Hi
		if !objective {
			h.Left, h.Right = 0, 0
		}
	}
	written := p.addWritten(at, m, objective, w.Terms)
	if objective {
		p.addMixed(w.Terms, u)
	}
	for i := 0; i < p.Limits && p.A.Errors != nil; i++ {
		w.Inexact = w.Inexact || u[i] != 0 && kernel.Sum(p.A.Errors[p.A.Starts[i]:p.A.Starts[i+1]]) > 0
	}
	rooms, valid, nearly := p.rooms(m, objective)
	w.OnEdge = objective && nearly && !valid
	w.Point, w.Invalid, w.Evaluated = at, !valid, len(p.Blocks)
	for k := range p.Blocks {
		b := &p.Blocks[k]
		w.Rows = append(w.Rows, proof.Rows{Rows: b.Rows, RowValues: at.Rows[k], U: b.Of(u), Room: b.Of(rooms)})
	}
	if own := slices.Clone(rooms[:p.Limits]); p.A.Starts[p.Limits] > 0 {
		for k := range p.Blocks {
			clear(p.Blocks[k].Of(own))
		}
		w.Absorbs = p.absorbing(own)
		written.Jacobian = p.mapWithSlack()
		rows := model.Rows{Extent: written.Jacobian.Extent, Lo: linear.Of(p.Lo), Hi: linear.Of(p.Hi), Affine: true}
		w.Rows = append(w.Rows, proof.Rows{Rows: rows, RowValues: written, U: u[:p.Limits], Low: m.Low, Room: own})
	}
	w.Read = make([]bool, p.Dim)
	if objective {
		w.Read, w.Cost, w.Rays = p.Read, p.Cost, func() model.Rays { return p.Open().(model.Rays) }
	}
	return w
}

// addWritten adds Costᵀx + uᵀt to the point, and returns t.
func (p *Programme) addWritten(at *model.Point, m Multipliers, objective bool, terms []float64) model.RowValues {
	u := m.U
	x, values := at.X, model.RowValues{T: linear.Make(p.Limits), Error: linear.Make(p.Limits)}
	var value linear.Wide
	gradient, mass := make([]linear.Wide, p.Dim), math.Abs(at.Value)
	value.Add(at.Value)
	for j := 0; objective && j < p.Dim; j++ {
		value.AddProduct(p.Cost[j], x[j])
		gradient[j].Add(p.Cost[j])
		mass, terms[j] = mass+math.Abs(p.Cost[j]*x[j]), math.Abs(p.Cost[j])
		at.Error += p.CostError[j] * math.Abs(x[j])
		at.GradientError[j] += p.CostError[j]
	}
	rowsError, counts := 0.0, make([]int32, p.Dim)
	for i := range values.T {
		columns, entries := p.A.Row(i)
		var t linear.Wide
		t.Add(p.Offset[i])
		size, rounding := math.Abs(p.Offset[i]), p.OffsetError[i]
		for k, j := range columns {
			t.AddProduct(entries[k], x[j])
			gradient[j].AddProduct(entries[k], u[i])
			gradient[j].AddSmall(entries[k] * m.Low[i])
			size, terms[j] = size+math.Abs(entries[k]*x[j]), terms[j]+math.Abs(entries[k]*u[i])
			counts[j]++
			rounding += p.A.Error(i, k) * math.Abs(x[j])
			at.GradientError[j] += p.A.Error(i, k) * math.Abs(u[i])
		}
		values.T[i] = t.Value()
		values.Error[i] = rounding + linear.Unit*math.Abs(values.T[i]) + linear.WideRounding(len(columns))*size
		if u[i] != 0 && (len(columns) > 0 || size > 0) {
			value.AddProduct(u[i], values.T[i])
			mass, rowsError = mass+math.Abs(u[i]*values.T[i]), rowsError+math.Abs(u[i])*values.Error[i]+math.Abs(m.Low[i]*values.T[i])
		}
	}
	// The counts must be the same in all processes.
	rounding := linear.WideRounding(p.Dim + p.A.Starts[p.Limits] + len(p.Cones) + len(p.Source.Rows))
	zeros := map[int32]*exact.Sum{}
	for j := range gradient {
		gradient[j].Add(at.Gradient[j])
		if gradient[j].Value() == 0 && at.GradientError[j] == 0 && at.Gradient[j] == 0 && terms[j] > 0 {
			zeros[int32(j)] = new(exact.Sum)
		}
		at.GradientError[j] += linear.WideRounding(int(counts[j])) * (terms[j] + math.Abs(at.Gradient[j]))
		at.Gradient[j] = gradient[j].Value()
		at.GradientError[j] += linear.Unit * math.Abs(at.Gradient[j])
	}
	p.confirmZeros(at.GradientError, zeros, m, objective)
	at.Value = value.Value()
	at.Error += rowsError*(1+1e-6) + linear.Unit*math.Abs(at.Value) + rounding*mass
	return values
}

// addMixed raises the terms of the gradient to the sizes that their cones give the multipliers.
func (p *Programme) addMixed(terms, u []float64) {
	for k := range p.Cones {
		of := &p.Cones[k]
		mixing, isMixing := of.Cone.(cone.Mixing)
		if !isMixing {
			continue
		}
		sizes := linear.Borrow(of.End - of.First)
		mixing.Sizes(sizes.Floats, of.Of(u))
		for i := of.First; i < of.End; i++ {
			columns, values := p.A.Row(i)
			for at, j := range columns {
				terms[j] += math.Abs(values[at]) * max(sizes.Floats[i-of.First]-math.Abs(u[i]), 0)
			}
		}
		sizes.Release()
	}
}

// confirmZeros adds up some entries of the gradient exactly. Those that are 0 have no error.
func (p *Programme) confirmZeros(errors []float64, zeros map[int32]*exact.Sum, m Multipliers, objective bool) {
	for i := 0; len(zeros) > 0 && i < p.Limits; i++ {
		columns, entries := p.A.Row(i)
		for k := 0; k < len(columns) && m.U[i] != 0; k++ {
			if sum := zeros[columns[k]]; sum != nil {
				sum.AddProduct(entries[k], m.U[i])
				sum.AddProduct(entries[k], m.Low[i])
			}
		}
	}
	for j, sum := range zeros {
		if objective {
			sum.Add(p.Cost[j])
		}
		if sum.IsZero() {
			errors[j] = 0
		}
	}
}

// rooms finds how far each multiplier may move, and reports whether all lie where they must, or nearly do.
func (p *Programme) rooms(m Multipliers, objective bool) (rooms []float64, valid, nearly bool) {
	u := m.U
	rooms, valid = linear.Make(p.Limits), true
	for i := range rooms {
		if p.IsKink(i) && !objective {
			valid = valid && u[i] == 0
		} else if !p.InCone[i] {
			rooms[i] = min(p.Hi[i]-u[i], u[i]-p.Lo[i])
			valid = valid && rooms[i] >= 0
		}
	}
	nearly = valid
	for k := range p.Cones {
		of := &p.Cones[k]
		inside := of.Room(of.Of(rooms), of.Of(u))
		mixing, isMixing := of.Cone.(cone.Mixing)
		valid, nearly = valid && inside, nearly && (inside || isMixing && mixing.IsNear(of.Of(u)))
	}
	for i, low := range m.Low[:p.Limits] {
		if low != 0 {
			rooms[i] = rooms[i]*(1-2*linear.Unit) - 2*math.Abs(low)
			valid = valid && rooms[i] >= 0
		}
	}
	return rooms, p.Split.All(valid), p.Split.All(nearly)
}

// absorbing lets the variables of cones pay alone: each gets half of the room of a row that reads only it.
func (p *Programme) absorbing(rooms []float64) []float64 {
	absorbs := linear.Make(p.Dim)
	for i, room := range rooms {
		columns, values := p.A.Row(i)
		if p.InCone[i] && len(columns) == 1 && p.Offset[i] == 0 && p.OffsetError[i] == 0 && p.A.Error(i, 0) == 0 && absorbs[columns[0]] == 0 {
			rooms[i] = room / 2
			absorbs[columns[0]] = rooms[i] * math.Abs(values[0]) * (1 - 2*linear.Unit)
		}
	}
	return absorbs
}

// mapWithSlack returns the written rows, with the largest error in each column.
func (p *Programme) mapWithSlack() *linear.Map {
	m := p.A.Map(p.Limits)
	if p.A.Errors != nil {
		slack := linear.Make(p.Dim)
		for k, j := range p.A.Columns {
			slack[j] = max(slack[j], p.A.Errors[k])
		}
		m.Blocks[0].Slack = slack
	}
	return m
}
