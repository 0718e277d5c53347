package groupwise

import (
	"github.com/local-curvature/lcdc/internal/form"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/solver/internal/system"
)

// hessian is that of f on the working set: written out, or else as diag(own) + rest.
type hessian struct {
	dense *system.Dense
	own   []float64
	rest  form.Form

	diagonal []float64
	// patched says that some diagonal entries are stand-ins.
	patched bool
}

func (h *hessian) set(whole form.Form, on *form.Subset, restriction *form.Restriction, fallback func(int) float64) {
	const productsPerSolve, choleskySpeed, small = 60, 50, 100
	k := len(on.Members)
	own, rest := whole.Separate()
	*h = hessian{own: on.Gather(own.Diagonal()), rest: restriction.Of(rest, on)}
	standIn := func(i int) float64 {
		h.patched = true
		return fallback(i)
	}
	product, dense := h.rest.Cost(k)
	if size := float64(k); k <= small || k <= form.LargestDense && dense+size*size*size/choleskySpeed <= productsPerSolve*product {
		h.rest.Terms = append(h.rest.Terms, form.DiagonalTerm(h.own))
		h.dense, h.diagonal = new(system.Dense).Form(h.rest, form.All(k).Watched(on.Watch), standIn), make([]float64, k)
		for i := range k {
			h.diagonal[i] = h.dense.Row(i)[i]
		}
		return
	}
	h.diagonal = h.rest.Diagonal()
	kernel.Axpy(1, h.own, h.diagonal)
	for i, entry := range h.diagonal {
		if !(entry > system.Tiny) {
			h.own[i] = standIn(i)
			h.diagonal[i] = h.own[i]
		}
	}
}

func (h *hessian) mul(dst, v []float64) {
	if h.dense != nil {
		h.dense.Mul(dst, v)
		return
	}
	h.rest.Mul(dst, v)
	for i, entry := range h.own {
		dst[i] += entry * v[i]
	}
}
