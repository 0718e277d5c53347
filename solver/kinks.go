package solver

import (
	"cmp"
	"math"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/model"
)

// kinks follows a path of smoothings f_μ ≤ f. Each is solved until Newton's method converges
// quadratically, and is then narrowed.
type kinks struct {
	model.Smoother
	stages int
	// widest is the largest bias seen, and lastNoise the rounding error of the last stage.
	widest, lastNoise float64
}

const (
	narrowing  = 0.15
	mostStages = 80
	// zeroShare of the widest bias counts as 0, for an optimum of 0 that lies on a kink.
	zeroShare = 1e-22
)

func (n *newton) startSmoothing() {
	n.kinks, n.need.Smoothed = kinks{Smoother: n.evaluator.(model.Smoother), lastNoise: infinity}, true
	n.sharpen()
}

func (n *newton) sharpen() {
	if err := n.kinks.Sharpen(n.ctx, n.here.X, cmp.Or(math.Abs(n.truth), 1), narrowing); err != nil {
		diagnose.Raise(err)
	}
	n.kinks.stages++
	// A narrower smoothing has a smaller domain; the best point lies inside all of them.
	if !n.evaluate(n.here, n.need) {
		copy(n.here.X, n.best.x)
		n.reevaluate()
	}
	n.progress, n.tight = fresh(), n.need.Precise
}

// bias is how far the smoothing at the current point lies below the best true value.
func (n *newton) bias() float64 { return max(n.best.value-n.value(n.here), 0) }

// followPath narrows the smoothing, if it is too wide and has been solved well enough. It
// reports whether anything changed.
func (n *newton) followPath(d direction) bool {
	bias, noise := n.bias(), n.doubt(n.here)
	n.kinks.widest = max(n.kinks.widest, bias)
	if n.negligible = 0; math.Abs(n.best.value) <= zeroShare*n.kinks.widest {
		n.negligible = zeroShare * n.kinks.widest
	}
	// A very wide smoothing has rounding errors that hide its bias, and that narrowing reduces.
	blurred := noise > 4*n.best.doubt+n.aim()/4 && noise < n.kinks.lastNoise
	if !blurred && (bias <= n.aim()/2 || bias <= 2*noise) || n.kinks.stages >= mostStages || n.proven() {
		return false
	}
	steady := n.lastGain < infinity && n.lastLength >= 0.5 && n.damping < 0.01
	solved := steady && (d.gain <= 0.2*n.lastGain && d.gain <= 2e-3*bias || d.gain <= 1e-4*bias) ||
		d.gain <= 1e-6*bias && n.damping == 0 || blurred && d.gain <= noise
	switch {
	case !solved && !n.stuck():
		return false
	case n.hidesDirection(d):
		n.bePrecise()
	default:
		n.kinks.lastNoise = noise
		n.sharpen()
	}
	return true
}

// hidesDirection reports whether a regularised factor may have missed a direction of descent.
// That must be followed now: under a narrow smoothing, its gain would look like none.
func (n *newton) hidesDirection(d direction) bool {
	if !d.Singular || n.need.Precise || n.strategy != factored {
		return false
	}
	if n.kinks.stages == 1 && !n.dependent {
		n.dependent = n.exactlySingular()
		return !n.dependent
	}
	return d.Curbed && !n.dependent
}

// snapGroups sets to exactly 0 the groups under a norm that the smoothing has left near 0.
func (n *newton) snapGroups() {
	copy(n.trial.X, n.best.x)
	size, snapped := norm(n.best.x), false
	for _, group := range n.kinks.Groups() {
		if part := n.trial.X[group.Offset:][:group.Length]; norm(part) <= 1e-6*size {
			clear(part)
			snapped = true
		}
	}
	if n.Penalty.Clip(n.trial.X); snapped && n.evaluate(n.trial, model.Need{Precise: n.need.Precise}) {
		n.consider(n.trial, true)
	}
}
