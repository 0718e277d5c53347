// Package autodiff differentiates in forward mode.
//
// The author of a loss writes its formula once over [Dual] numbers and gets its first and
// second derivatives.
//
// A whole problem is differentiated without a tape and without a backward sweep. Each node
// carries its value and its Jacobian, in the factored form Σ diag(s)·M over constant
// matrices M. An elementwise function updates s and never touches M, and a reduction
// multiplies out to Mᵀs, so that a gradient costs one pass over the data. The terms of the
// Hessian and of C(x), and a bound on the rounding error, travel forward in the same pass.
// Only a proof walks back down the graph, to find how far each slope may change.
//
// solver.Oracle gives these derivatives for a compiled problem, as the examples show.
package autodiff
