// Package curvature is the calculus of "Local Curvature Descent" (Richtárik, Giancola,
// Lubczyk and Yadav, 2024). It derives a matrix C(y) and a constant L_C such that, for all
// x and y, with d = x − y,
//
//	½dᵀC(y)d  ≤  f(x) − f(y) − ⟨∇f(y), d⟩  ≤  ½dᵀ(C(y) + L_C·I)d.
//
// One pass over a problem rewrites natural spellings to a normal form and applies the rules
// to the facts that each function declares. What it cannot prove convex, it refuses.
//
// An [Extension] adds to the calculus: a [Loss] is a new function, and a [Rule] states facts
// about an expression of existing ones. A [Step] shows what was derived, and solver.Oracle
// gives C(x) as numbers.
package curvature
