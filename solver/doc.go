// Package solver minimises convex problems, and proves how far its answer is from the optimum.
//
// [Solve] takes a problem from dsl.Compile, or a [Function] of your own. It offers the three
// methods of "Local Curvature Descent" (Richtárik, Giancola, Lubczyk and Yadav, 2024), their
// baselines, and [Auto], which goes beyond the paper and takes Newton's steps.
//
// An [Oracle] gives the value, the gradient, C and the Hessian at any point, also on a batch of
// rows. A [Stepper] is a method of your own, which [Solve] and [Compare] run as they do the paper's.
//
// The proof comes from the curvature matrix C. Since f(y) ≥ f(x) + gᵀ(y − x) + ½(y − x)ᵀC(y − x)
// for all y, the optimum is at most ½gᵀC⁻¹g below f(x). Where C is singular, and at kinks and
// constraints, multipliers and curvature near x take its place. The bound, widened for rounding,
// is [Result.Gap].
//
// The package never prints, exits or panics. It uses up to GOMAXPROCS threads, and the bits
// of a result do not depend on their number.
package solver
