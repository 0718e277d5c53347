package proof

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/sparse"
)

const (
	tooLarge = "too many variables have no penalty or bound of their own for a factorisation; a small sum_squares(…) on each would give a proof"
	singular = "along some direction the objective is flat, or nearly so; a small sum_squares(…) on each variable would give a proof"
)

// Limits on a factorisation: the entries and multiply-adds of a sparse one, and the size of a QR.
const mostEntries, mostWork, largestQR = 1 << 26, 1e11, 1500

// certificate is a factor that is proven, despite rounding, to lie below M on the members that are
// not held still: for every v,
//
//	vᵀM⁻¹v ≤ energy(v)   and   M ⪰ diag(spare).
//
// Its energy is nil if there is no such factor.
type certificate struct {
	on *form.Subset
	shiftedFactor
	// coupling bounds the diagonal of the rows' part of M, for every variable.
	coupling []float64
	energy   func(v []float64) float64

	effort   Effort
	flat     bool
	obstacle string
	assembly form.Assembly
	// final says that no larger spare is to be looked for.
	final bool
}

// newCertificate factors M = rows + diag(own).
func newCertificate(rows form.Form, own []float64, on *form.Subset, effort Effort, dependence Dependence) *certificate {
	c := &certificate{on: on, coupling: rows.Diagonal(), effort: effort, obstacle: tooLarge}
	// A few long rows may fill the whole factor, and the others may do without them.
	const productsPerVariable, fewProducts = 100, 1 << 16
	c.assembly.MostProducts = fewProducts + productsPerVariable*len(on.Members)
	assembled := c.assemble(rows, own)
	if c.assembly.Partial {
		if assembled && c.shifted(nil) {
			return c
		}
		c.assembly.MostProducts = 0
		assembled = c.assemble(rows, own)
	}
	if !assembled {
		return c
	}
	c.obstacle = singular
	if c.shifted(nil) || c.holdSymmetries(dependence) && c.shifted(nil) {
		return c
	}
	if effort == QR && len(on.Members) <= largestQR {
		c.qr(rows, own, dependence)
	}
	return c
}

func (c *certificate) assemble(rows form.Form, own []float64) bool {
	a := &c.assembly
	a.Reset(c.on, true)
	for _, term := range rows.Terms {
		a.Add(term)
	}
	if !a.Finish() {
		return false
	}
	magnitudes := slices.Clone(a.Diagonal)
	for k, row := range a.Rows {
		if row == a.Columns[k] {
			magnitudes[row] += a.Values[k]
		}
	}
	for at, j := range c.on.Members {
		a.Diagonal[at] += own[j]
		magnitudes[at] = (c.coupling[j] + own[j]) * (1 + 1e-6)
	}
	pattern := sparse.Analyse(len(a.Diagonal), a.Rows, a.Columns, mostEntries)
	if pattern == nil || pattern.Work() > mostWork {
		return false
	}
	c.shiftedFactor = newShiftedFactor(pattern, len(a.Diagonal), c.on.Watch)
	c.diagonal, c.values, c.magnitudes, c.rounding, c.share = a.Diagonal, a.Values, magnitudes, a.Rounding, 4*a.Rounding+1e-14
	return true
}

func (c *certificate) shifted(extra []float64) bool {
	c.energy = nil
	if c.shift(extra) {
		c.energy = c.energyOf
	}
	return c.energy != nil
}

// holdSymmetries looks for null vectors of M, and holds one variable of
// each that is verified. No vector moves a variable that was held before it, so all can be held
// at once. It reports whether it found any.
func (c *certificate) holdSymmetries(dependence Dependence) bool {
	// Each vector costs a solve and a pass over the data.
	const lostPivot, mostRounds, mostRefused, mostWork = 1e-10, 20, 8, 1 << 28
	refused := 0
	if c.effort < QR {
		refused = mostRefused
	}
	for range mostRounds {
		lost, ok := c.compute(0, nil, lostPivot)
		if len(lost)*(len(c.assembly.Values)+len(c.held)) > mostWork {
			return false
		}
		again := false
		for _, unknown := range lost {
			if !ok || again {
				break
			}
			direction, heaviest := c.cleaned(c.factor.NullVector(unknown))
			isCentre := unknown >= len(c.on.Members) // that of a group, which is no variable
			if isCentre {
				unknown = heaviest
			}
			if !dependence.holds(direction, c.on.Members[unknown]) {
				if refused++; refused > mostRefused {
					return false
				}
				continue
			}
			c.held[unknown], c.flat, again = true, true, isCentre
		}
		if !again {
			break
		}
	}
	return c.flat
}

// cleaned returns a null vector without its noise, on all variables, and the place of its largest entry.
func (c *certificate) cleaned(v []float64) (direction []float64, heaviest int) {
	const noise = 1e-7
	v, sizes := v[:len(c.on.Members)], make([]float64, len(c.on.Members))
	for at, entry := range v {
		if sizes[at] = math.Abs(entry) * math.Sqrt(c.magnitudes[at]); sizes[at] > sizes[heaviest] {
			heaviest = at
		}
	}
	for at, size := range sizes {
		if size < noise*sizes[heaviest] || c.held[at] {
			v[at] = 0
		}
	}
	direction = make([]float64, len(c.on.Position))
	c.on.Spread(direction, v)
	return direction, heaviest
}

// triangular returns the R of a QR factorisation of M's rows on the members that are not held, with
// their places and the scale of their columns.
func (c *certificate) triangular(rows form.Form) (root []float64, rounding float64, places []int, scale []float64) {
	var members []int
	for at, j := range c.on.Members {
		if !c.held[at] {
			places, members, scale = append(places, at), append(members, j), append(scale, 1/math.Sqrt(c.magnitudes[at]))
		}
	}
	root, rounding = rows.Root(form.NewSubset(rows.Dim, members).Watched(c.on.Watch), scale)
	return root, rounding, places, scale
}

// holdDependent holds the first column of R that depends on those before it, if that is verified.
// R tells it from one that nearly does, which M cannot.
func (c *certificate) holdDependent(root []float64, places []int, scale []float64, dependence Dependence) bool {
	const lostPivot = 1e-12
	k, lost := len(places), 0
	for lost < k && math.Abs(root[lost*k+lost]) > lostPivot {
		lost++
	}
	if lost == k {
		return false
	}
	scaled, v := make([]float64, k), make([]float64, len(c.on.Members))
	scaled[lost], v[places[lost]] = 1, scale[lost]
	for i := lost - 1; i >= 0; i-- {
		scaled[i] = -kernel.Dot(root[i*k:][i+1:k], scaled[i+1:]) / root[i*k+i]
		v[places[i]] = scale[i] * scaled[i]
	}
	if direction, _ := c.cleaned(v); !dependence.holds(direction, c.on.Members[places[lost]]) {
		return false
	}
	c.held[places[lost]], c.flat = true, true
	return true
}

// qr uses the exact triangular factor R of rows that are off by at most ε in norm. Their
// singular values, at least 1/‖R⁻¹‖_F, are then right to within the share ε·‖R⁻¹‖_F.
func (c *certificate) qr(rows form.Form, own []float64, dependence Dependence) {
	const mostHeld = 8 // each costs a factorisation
	rows.Terms = append(slices.Clone(rows.Terms), form.DiagonalTerm(own))
	root, rounding, places, scale := c.triangular(rows)
	for held := 0; root != nil && held < mostHeld && c.holdDependent(root, places, scale, dependence); held++ {
		root, rounding, places, scale = c.triangular(rows)
	}
	if root == nil {
		return
	}
	k := len(places)
	factor, column, squares := linear.Make(k*k), make([]float64, k), 0.0
	for i := range k {
		for j := range k {
			factor[j*k+i] = root[i*k+j]
		}
	}
	const mostShare = 0.25
	share := 0.0
	for i := 0; i < k && share < mostShare; i++ {
		if c.on.Watch.Pending() {
			share = infinity
			break
		}
		clear(column)
		column[i] = 1
		kernel.SolveLower(factor, k, column)
		squares += kernel.Dot(column, column)
		share = math.Sqrt(float64(k)*squares) * rounding
	}
	c.on.Watch.Check()
	if !(share < mostShare) {
		return
	}
	stretch := 1 / (1 - 2*share)
	c.final, c.spare = true, make([]float64, len(c.held))
	kernel.Axpy(1/(stretch*stretch*squares), c.magnitudes, c.spare)
	c.energy = func(v []float64) float64 {
		for i, at := range places {
			column[i] = scale[i] * v[at]
		}
		kernel.SolveLower(factor, k, column)
		return stretch * stretch * kernel.Dot(column, column)
	}
}

// bound returns an upper bound on ½vᵀM⁻¹v for every v within errors of the residual. If the
// errors make up most of it, it tries to spare a multiple of their squares.
func (c *certificate) bound(residual, errors []float64) float64 {
	const step, mostTries = 1e-3, 3
	known, unknown := c.roots(residual, errors)
	root := known + unknown
	if unknown > known && !c.final {
		c.final = true
		multiple, extra := infinity, make([]float64, len(errors))
		for at, e := range errors {
			if !c.held[at] {
				multiple = min(multiple, c.magnitudes[at]/e/e)
			}
		}
		for try := 0; try == 0 || c.energy == nil && try <= mostTries; try++ {
			if multiple *= step; try == mostTries {
				multiple = 0
			}
			linear.Vec{Scale: multiple, Values: errors}.Multiply(extra, errors, 0)
			c.shifted(extra)
		}
		if c.energy != nil {
			known, unknown = c.roots(residual, errors)
			root = min(root, known+unknown)
		}
	}
	return halfSquare(root, len(errors))
}

// roots bounds √(vᵀM⁻¹v) for the residual, and for any v within the errors.
func (c *certificate) roots(residual, errors []float64) (known, unknown float64) {
	return math.Sqrt(c.energy(residual)), c.rootOfErrors(errors)
}
