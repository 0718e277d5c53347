package resultfile

// normalQuantile leaves 2.5% of the normal distribution above it.
const normalQuantile = 1.959963984540054

// Uncertainty returns the standard error of entry i of variable v, and the ends of its 95% interval.
func (r *Result) Uncertainty(v, i int) (standardError, lower, upper float64) {
	value, standardError := r.Variables[v].Values[i], r.StandardErrors[v].Values[i]
	return standardError, value - normalQuantile*standardError, value + normalQuantile*standardError
}
