package proof

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// Budget returns a G at which the rooms of a program cost well under the goal. Each row's
// offset costs about 2·√(G·Budget), and they add up like the sides of a box.
func Budget(program *model.Program, goal float64) float64 {
	rows := program.Terms + 1
	for _, family := range program.Rows {
		rows += family.Total()
	}
	return BudgetOfRows(rows, goal)
}

// BudgetOfRows is the Budget for a number of rows.
func BudgetOfRows(rows int, goal float64) float64 { return goal / (6 * math.Sqrt(float64(rows))) }

// LeastBudget keeps a Budget clear of underflow.
const LeastBudget = 1e-290

// WithRanges returns the rows of a program without cones at an evaluated point. It reports whether all
// multipliers lie in their ranges, in this process.
func WithRanges(program *model.Program, at *model.Point, multipliers [][]float64) (all []Rows, valid bool) {
	valid = len(program.Cones) == 0
	for k, rows := range program.Rows {
		room := linear.Make(rows.N)
		for i, u := range multipliers[k] {
			room[i] = min(rows.Hi.At(i)-u, u-rows.Lo.At(i))
			valid = valid && room[i] >= 0
		}
		all = append(all, Rows{Rows: rows, RowValues: at.Rows[k], U: multipliers[k], Room: room})
	}
	return all, valid
}

// collectRooms lists the rooms of the rows, then those of the functions.
func (a *attempt) collectRooms() {
	if a.Budget == 0 {
		return
	}
	for _, rows := range a.Rows {
		widths, offsets := slices.Clone(rows.Room), linear.Make(rows.N)
		for i, u := range rows.U {
			offsets[i] = math.Abs(rows.T[i]) + rows.Error[i]
			if !rows.Affine {
				widths[i] = min(widths[i], u/2)
			}
		}
		a.rooms = append(a.rooms, model.Room{Map: rows.Jacobian, Width: linear.Of(widths), Curvature: model.Unlimited, Offset: linear.Of(offsets), Nested: !rows.Affine})
	}
	a.rooms = append(a.rooms, a.Rooms...)
}

// gradientErrors allows for a computed Jacobian, whose errors count once more for each half of a
// slope that a room may add.
func (a *attempt) gradientErrors() []float64 {
	if len(a.rooms) == 0 {
		return a.GradientError // only rooms add to them
	}
	factor := 1.0
	for _, room := range a.rooms {
		if room.Nested {
			factor += 0.5
		}
	}
	errors := a.arena.Zeros(len(a.X))
	kernel.Axpy(factor, a.GradientError, errors)
	return errors
}

// weighting gives each row with room the weight w with which it takes part in M.
type weighting struct {
	terms   []form.Term
	weights [][]float64
	// offsets is Σw·Offset², and slack what the errors of the rows' entries add to the gradient.
	offsets float64
	slack   []float64
}

// reaches returns for each row Σ(aⱼ/sⱼ)² over the coupled variables, where s is about the
// residual that the rows must remove.
func (a *attempt) reaches(on *form.Subset, residual []float64) [][]float64 {
	// A residual may be small by chance, so each counts as at least a typical multiple of its noise.
	noise := func(j int) float64 {
		if a.Terms == nil {
			return a.errors[j]
		}
		return a.errors[j] + linear.Unit*a.Terms[j]
	}
	logRatio, mostRatio, largest := 0.0, 0.0, 0.0
	for at, j := range on.Members {
		size := math.Abs(residual[at]) + a.errors[j]
		if size > 0 && noise(j) > 0 {
			logRatio += math.Log(size/noise(j)) / float64(len(residual))
			mostRatio = max(mostRatio, size/noise(j))
		}
		largest = max(largest, size)
	}
	ratio, inverses := max(math.Exp(logRatio), min(mostRatio, 1)), linear.Make(len(a.X))
	for at, j := range on.Members {
		size := math.Abs(residual[at]) + max(ratio*noise(j), a.errors[j])
		if size == 0 {
			size = largest
		}
		inverses[j] = min(1/(size*size), math.MaxFloat64/1e50)
	}
	reaches := make([][]float64, len(a.rooms))
	for k, room := range a.rooms {
		reaches[k] = room.Map.RowSquares(inverses)
	}
	return reaches
}

// weigh takes the largest weights for which √(2·Budget·w) fits in each room and no offset costs
// much. Weights that differ too much would hide the light rows from the factorisation, so no row
// may change the gradient by more than limit times the residual. Any smaller weight is valid.
func (a *attempt) weigh(reaches [][]float64, limit float64) weighting {
	const offsetCost, safety = 4, 1 - 1e-6
	w := weighting{slack: linear.Make(len(a.X))}
	for k, room := range a.rooms {
		weights, changes, offsets, used := linear.Make(room.Map.N), linear.Make(room.Map.N), 0.0, 0.0
		for i, reach := range reaches[k] {
			width, offset := room.Width.At(i), room.Offset.At(i)
			weight := safety * min(room.Curvature.At(i), min(width*width, limit*limit/reach)/(2*a.Budget), offsetCost*a.Budget/(offset*offset))
			if weight > 0 && weight < infinity && (reach > 0 || room.Groups != nil) {
				weights[i], changes[i] = weight, math.Sqrt(2*a.Budget*weight)
				offsets, used = offsets+weight*offset*offset, 1
			}
		}
		if w.weights = append(w.weights, weights); room.Map.Split.SumOf(used) == 0 {
			continue
		}
		w.offsets += room.Map.Split.SumOf(offsets)
		room.Map.AddSlack(w.slack, changes)
		if gram := (&form.Gram{Map: room.Map, Weights: linear.Of(weights)}); room.Groups == nil {
			w.terms = append(w.terms, gram)
		} else {
			w.terms = append(w.terms, gram.Centred(form.Centring{Groups: room.Groups, Lean: linear.One}))
		}
	}
	return w
}
