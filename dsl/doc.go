// Package dsl compiles convex problems written as text:
//
//	minimize mean(square(abs(A*x - b))) + lambda*norm(x,3)^3
//
// [Compile] parses the text, checks names and shapes, proves the objective and the constraints
// convex, and derives their curvature. The [Problem] that it returns goes to solver.Solve.
//
// The package never prints, exits or panics. It reads no file and starts no program unless
// [Options] allow it. With [CompileContext] and Options.MemoryBudget, a service may thus compile the
// text of its users. An error in the text is an *ast.Diagnostic.
package dsl
