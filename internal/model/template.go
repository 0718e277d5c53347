package model

// Family is a problem some of whose names take new values. It serves one goroutine.
type Family interface {
	Set(name string, value any) error
	// Compile returns the problem with the present values.
	Compile() (Compiled, error)
	// Template returns the same one for as long as the shapes stay, with its Values brought up to
	// date. It is nil if the problem has none, or none for the present values.
	Template() *Template
}

// Compiled is a *dsl.Problem.
type Compiled interface{ Model() (*Model, error) }

// Template is a problem in which the names that change are further variables. What the calculus
// proves of it therefore holds for all their values. So does each product of one of them with an
// affine expression. A scalar that multiplies a term of the objective is kept outside that term.
type Template struct {
	// Model has the constraints, and the objective without the Terms.
	*Model
	// Unknowns counts the user's variables, which come first.
	Unknowns int
	// Values has an entry for each variable. Only those of the names, and of functions of them, are set.
	Values []float64
	// Parts are affine expressions, of which each reads only the Products that are listed before its own.
	Parts    []Rows
	Products []Product
	Terms    []Term
	// Example is the problem with some values for the names.
	Example *Model
}

// Product defines the variables from Offset on as Parts[Factor]∘Parts[Operand]. The Factor reads
// only Values. Either may be a scalar.
type Product struct{ Offset, Length, Factor, Operand int }

// Term adds Parts[Weight] times the objective of a model without constraints to the user's objective.
type Term struct {
	*Model
	Weight int
}
