package dataset

// The limits are listed in docs/data.md.
const (
	// MaxColumns is the widest matrix, and so the largest LIBSVM index.
	MaxColumns = 100_000_000
	// maxTableColumns is the most cells in a row of a table.
	maxTableColumns = 4_000_000
	maxLineBytes    = 256 << 20
	// maxEmptyRows bounds the rows that a sparse file may declare beyond its size in bytes.
	maxEmptyRows = 10_000_000

	// Packed input may expand to freeExpansion bytes plus maxExpansionRatio times its size.
	freeExpansion     = 256 << 20
	maxExpansionRatio = 200
)

// ExpansionLimit returns how many bytes a packed file of the given size may unpack to.
func ExpansionLimit(packed int64) int64 { return freeExpansion + maxExpansionRatio*packed }

func errExpansion() *Error {
	return fault("the file unpacks to more than the limit of %d MiB plus %d times its size",
		freeExpansion>>20, maxExpansionRatio).
		hint("If it really holds that much data, unpack it and load the result.")
}
