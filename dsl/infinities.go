package dsl

import (
	"slices"

	"github.com/local-curvature/lcdc/ast"
)

// namesInConstraints returns the names on which a constraint or a bound rests, through any `let` or
// `data`. Only their files may hold infinities, so that elsewhere one is refused with its line.
func namesInConstraints(file *ast.File) map[string]bool {
	names := map[string]bool{}
	isNeeded := func(name *ast.Name) bool { return names[name.Text] }
	for _, statement := range slices.Backward(file.Statements) {
		_, isConstraint := statement.(*ast.Constraint)
		_, isVariable := statement.(*ast.Var)
		if isVariable || !isConstraint && !slices.ContainsFunc(declaredBy(statement), isNeeded) {
			continue
		}
		for pending := expressionsOf(statement); len(pending) > 0; {
			last := pending[len(pending)-1]
			pending = append(pending[:len(pending)-1], operandsOf(last)...)
			if name, ok := last.(*ast.Name); ok {
				names[name.Text] = true
			}
		}
	}
	return names
}
