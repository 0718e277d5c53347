package ast_test

import (
	"errors"
	"fmt"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/dsl"
)

func ExampleDiagnostic() {
	_, err := dsl.Compile("param lambda = 1\nvar x\nminimize lamda*x^2", dsl.Options{Name: "p.lcd"})
	var diagnostic *ast.Diagnostic
	if errors.As(err, &diagnostic) {
		fmt.Println("column", diagnostic.Span.Start.Column)
		fmt.Println(diagnostic)
	}
	// Output:
	// column 10
	// p.lcd:3:10: unknown name lamda
	//     minimize lamda*x^2
	//              ^^^^^
	// Did you mean lambda?
}

func ExampleFile() {
	file, err := dsl.Parse("p.lcd", "param alpha = 1\nparam beta = 2\nminimize alpha*x^2 + beta*x")
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, statement := range file.Statements {
		if param, ok := statement.(*ast.Param); ok {
			fmt.Println(param.Name.Text, "on line", param.Start.Line)
		}
	}
	// Output:
	// alpha on line 1
	// beta on line 2
}
