package sparse

// Costs estimate the nanoseconds of one factorisation and six solves, which is about one step of an
// interior method. Only their ratios matter.
const (
	nodeCost, rowCost, entryCost = 400, 10, 2.5
	// updateCost is that of an entry of an update matrix, and productCost that of a multiply-add.
	updateCost, productCost = 0.7, 0.05
)

// fixedCost is what a supernode with so many rows below it costs, whatever its width.
func fixedCost(below int32) float64 {
	rows := float64(below)
	return nodeCost + rowCost*rows + updateCost*rows*rows/2
}

// rectangleCost is that of columns with the same rows.
func rectangleCost(width, below int32) float64 {
	rows := float64(below)
	return float64(width) * (entryCost*rows + productCost*rows*rows/2)
}

// trapezoidCost is that of columns that each have one row less than the one before.
func trapezoidCost(width, below int32) float64 {
	w, b := float64(width), float64(below)
	return rectangleCost(width, below) + w*w/2*(entryCost+productCost*(b+w/3))
}

// columnCost is a rough cost, for a column that may be thin or in a supernode.
func columnCost(below int32) float64 { return 3*rowCost + rectangleCost(1, below) }
