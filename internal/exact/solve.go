package exact

import (
	"math"
	"math/big"
	"slices"
)

// Equation is Σ Values·x[Columns] + Constant = 0. The Constant may be nil.
type Equation struct {
	Columns  []int32
	Values   []float64
	Constant *Sum
}

// Solve finds a solution in fractions, and returns its entries that are not 0, rounded. Each pivot is the
// largest entry of its row times its unknown's weight. An unknown without a weight stays 0, and so do
// those that no pivot takes. It reports false if there is none, or if it takes more operations than
// mostWork, of which those on long fractions count as several.
func Solve(equations []Equation, weights []float64, mostWork int) (x map[int32]float64, solved bool) {
	e := echelon{weights: weights, place: map[int32]int{}, work: mostWork}
	equations = slices.Clone(equations)
	slices.SortStableFunc(equations, func(a, b Equation) int { return len(a.Columns) - len(b.Columns) })
	for _, equation := range equations {
		row := e.rowOf(equation)
		if row == nil || !e.include(row) {
			return nil, false
		}
	}
	values, x := fractions{constantColumn: big.NewRat(1, 1)}, map[int32]float64{}
	for k, row := range slices.Backward(e.rows) {
		sum := new(big.Rat)
		for j, entry := range row {
			if value := values[j]; value != nil {
				sum.Sub(sum, new(big.Rat).Mul(entry, value))
			}
		}
		values[e.pivots[k]] = sum
		x[e.pivots[k]], _ = sum.Float64()
	}
	return x, true
}

// fractions is a sparse row, with its constant in a column of its own.
type fractions map[int32]*big.Rat

const constantColumn = -1

// echelon holds rows that are divided by their pivots, which are left out. No row has an earlier one's.
type echelon struct {
	weights []float64
	rows    []fractions
	pivots  []int32
	place   map[int32]int
	work    int
}

// rowOf returns nil for a constant that is lost.
func (e *echelon) rowOf(equation Equation) fractions {
	row := fractions{}
	for k, j := range equation.Columns {
		if e.weights[j] > 0 && equation.Values[k] != 0 {
			row[j] = new(big.Rat).SetFloat64(equation.Values[k])
		}
	}
	e.work -= len(row) / 4
	switch constant := equation.Constant; {
	case constant == nil || constant.IsZero():
	case constant.Poisoned():
		return nil
	default:
		row[constantColumn] = new(big.Rat)
		for _, part := range constant.Parts() {
			row[constantColumn].Add(row[constantColumn], new(big.Rat).SetFloat64(part))
		}
	}
	return row
}

// include reports whether the row agrees with those before it.
func (e *echelon) include(row fractions) bool {
	for e.work >= 0 {
		first := len(e.rows)
		for j := range row {
			if k, isPivot := e.place[j]; isPivot {
				first = min(first, k)
			}
		}
		if first == len(e.rows) {
			return e.add(row)
		}
		e.eliminate(row, first)
	}
	return false
}

func (e *echelon) eliminate(row fractions, k int) {
	const bitsPerOperation = 128
	factor := row[e.pivots[k]]
	delete(row, e.pivots[k])
	for j, entry := range e.rows[k] {
		change := new(big.Rat).Mul(factor, entry)
		e.work -= 1 + (change.Num().BitLen()+change.Denom().BitLen())/bitsPerOperation
		if row[j] == nil {
			row[j] = new(big.Rat)
		}
		if row[j].Sub(row[j], change).Sign() == 0 {
			delete(row, j)
		}
	}
}

func (e *echelon) add(row fractions) bool {
	pivot, heaviest := int32(constantColumn), -1.0
	for j, entry := range row {
		if j == constantColumn {
			continue
		}
		value, _ := entry.Float64()
		if weight := math.Abs(value) * e.weights[j]; weight > heaviest || weight == heaviest && j < pivot {
			pivot, heaviest = j, weight
		}
	}
	if pivot == constantColumn {
		return len(row) == 0
	}
	divisor := row[pivot]
	delete(row, pivot)
	for _, entry := range row {
		entry.Quo(entry, divisor)
	}
	e.place[pivot], e.rows, e.pivots = len(e.rows), append(e.rows, row), append(e.pivots, pivot)
	return true
}

// HasNullVector reports whether homogeneous equations have a solution in which one unknown is 1, and only
// those with a weight are not 0.
func HasNullVector(equations []Equation, unit int32, weights []float64, mostWork int) bool {
	equations, weights = slices.Clone(equations), slices.Clone(weights)
	weights[unit] = 0
	for i, equation := range equations {
		if k := slices.Index(equation.Columns, unit); k >= 0 {
			equations[i].Constant = new(Sum)
			equations[i].Constant.Add(equation.Values[k])
		}
	}
	_, solved := Solve(equations, weights, mostWork)
	return solved
}
