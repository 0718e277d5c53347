package ast_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/solver"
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

func ExampleInspect() {
	file, err := dsl.Parse("p.lcd", "let r = A*x - b\nminimize sum(huber(r, 1)) + norm(x, 1)")
	if err != nil {
		log.Fatal(err)
	}
	ast.Inspect(file, func(node ast.Node) bool {
		if call, ok := node.(*ast.Call); ok {
			fmt.Println(call.Function.Text, "in column", call.Start.Column)
		}
		return true
	})
	// Output:
	// sum in column 10
	// huber in column 14
	// norm in column 29
}

// A tool changes a tree in place, and writes it out.
func ExampleFormat() {
	file, err := dsl.Parse("p.lcd", "minimize sum(square( A*x-b ))")
	if err != nil {
		log.Fatal(err)
	}
	ast.Inspect(file, func(node ast.Node) bool {
		if call, ok := node.(*ast.Call); ok && call.Function.Text == "square" {
			call.Function.Text = "huber"
			call.Arguments = append(call.Arguments, &ast.Number{Value: 1.5})
		}
		return true
	})
	text, err := ast.Format(file)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(text)
	// Output: minimize sum(huber(A*x - b, 1.5))
}

func name(text string) *ast.Name { return &ast.Name{Text: text} }

func chain(left ast.Expr, operator string, right ast.Expr) ast.Expr {
	return &ast.Chain{Operators: []string{operator}, Operands: []ast.Expr{left, right}}
}

// A program builds a problem from the limits that its user has chosen, and pastes no strings.
func Example_build() {
	distance := &ast.Call{Function: name("sum_squares"), Arguments: []ast.Expr{chain(name("x"), "-", name("wanted"))}}
	file := &ast.File{Statements: []ast.Statement{&ast.Objective{Value: distance}}}
	for k, limit := range []float64{1, 5} {
		entry := &ast.Index{Operand: name("x"), From: &ast.Number{Value: float64(k + 1)}}
		file.Statements = append(file.Statements, &ast.Constraint{Condition: chain(entry, "<=", &ast.Number{Value: limit})})
	}
	ctx := context.Background()
	problem, err := dsl.CompileFile(ctx, file, dsl.Options{Values: map[string]any{"wanted": []float64{3, 4}}})
	if err != nil {
		log.Fatal(err)
	}
	result, err := solver.Solve(ctx, problem, solver.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", result.X)
	// Output: [1.00 4.00]
}
