package model

// Batcher is an Evaluator that can estimate f from some rows of the data.
type Batcher interface {
	// Batch returns an evaluator in which each sum over all rows runs over the given ones, times
	// all/len(rows). It returns nil if f has no such sum. The rows must not be split.
	Batch(rows []int, all int) Evaluator
}
