package dsl

// Limits on problems, set well above what people write. docs/cli.md states them.
const (
	maxSourceBytes = 16 << 20
	maxTokens      = 1_000_000
	maxNesting     = 200
	// maxExpanded and maxExpandedNesting bound what the calls of a file's own functions come to.
	maxExpanded        = 250_000
	maxExpandedNesting = 10 * maxNesting
	// maxDepth bounds the chain of operations below an expression, through any `let`.
	maxDepth = 50_000
	// maxLength bounds the entries of all variables together, and of one computed constant.
	maxLength = 100_000_000
)
