package autodiff

import (
	"context"
	"math"

	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/linear"
	"github.com/local-curvature/lcdc/internal/model"
)

// SampleRooms implements model.Sampler.
func (e *evaluator) SampleRooms(ctx context.Context, x []float64, rows int, budget func(rows int) float64) (rooms []model.Room, used float64, err error) {
	e.spare.Reset()
	e.sweep = sweep{ctx: ctx, epoch: e.epoch, x: x, arena: &e.spare}
	var samples []lossSample
	total := 0
	for _, term := range e.root.Terms {
		if sum := term.Node; isPlainLoss(sum) && !sum.Args[0].Args[0].Map.IsDiagonal() {
			samples = append(samples, e.sample(sum, term.Weight.At(0), rows))
			total += samples[len(samples)-1].loss.Total()
		} else if sum.Op == ir.Sum && sum.Groups == nil && e.fusesGroups(sum.Args[0]) {
			rooms = append(rooms, e.sampleShares(sum, term.Weight.At(0), rows))
		} else if sum.Op == ir.RiskSum && sum.Args[0].IsAffine() {
			rooms = append(rooms, e.sampleRisks(sum, term.Weight.At(0), rows))
		}
	}
	used = budget(total) // the offsets of shares are mere rounding, so their rows do not count
	for _, sample := range samples {
		rooms = append(rooms, e.sampleRoom(sample, used))
	}
	return rooms, used, e.failure()
}

// isPlainLoss reports whether the node is Σ wᵢ·h(aᵢᵀx + bᵢ).
func isPlainLoss(node *ir.Node) bool {
	if node.Op != ir.Sum || node.Groups != nil {
		return false
	}
	loss := node.Args[0]
	return loss.Op == ir.Curve && loss.Args[0].IsAffine() && !loss.Negative
}

// lossSample is some rows of a plain loss.
type lossSample struct {
	loss            *ir.Node
	rows            *linear.Map
	offset, weights linear.Vec
	// spread is that of the whole affine part.
	spread float64
}

func (e *evaluator) sample(sum *ir.Node, weight float64, rows int) lossSample {
	loss := *sum.Args[0]
	affine := loss.Args[0]
	thinned, picked := affine.Map.Thinned(rows)
	loss.Extent, loss.Parameters = thinned.Extent, nil
	for _, parameter := range sum.Args[0].Parameters {
		loss.Parameters = append(loss.Parameters, parameter.Pick(picked))
	}
	return lossSample{&loss, thinned, affine.Offset.Pick(picked), sum.Weights.Pick(picked).Scaled(weight), e.spread(affine, e.x)}
}

// sampleRoom is probe for slopes that another evaluation has summed. Its t and this one's are
// both within doubt of the true one, so its slope lies between those at t ± 2·doubt.
func (e *evaluator) sampleRoom(s lossSample, budget float64) model.Room {
	n := s.loss.N
	t, offsets, widths := e.arena.Floats(n), e.arena.Floats(n), e.arena.Floats(n)
	s.rows.Apply(t, e.x, s.offset, e.arena)
	places := [4][]float64{e.arena.Floats(n), e.arena.Floats(n), e.arena.Floats(n), e.arena.Floats(n)}
	for i, value := range t {
		apart := 2*s.spread + 12*linear.Unit*math.Abs(value)
		places[1][i], places[2][i] = value-apart, value+apart
	}
	left, right := e.tabulate(s.loss, places[1], 0), e.tabulate(s.loss, places[2], 0)
	for i, value := range t {
		reach := probeReach(s.loss, value, s.weights.At(i)*left.Second[i], budget)
		places[0][i], places[3][i] = value-reach, value+reach
		offsets[i] = (max(value-places[0][i], places[3][i]-value) + (places[2][i] - places[1][i])) * (1 + 8*linear.Unit)
	}
	below, above := e.tabulate(s.loss, places[0], 0).Slope, e.tabulate(s.loss, places[3], 0).Slope
	for i := range widths {
		w := s.weights.At(i)
		width := min(w*(left.Slope[i]-below[i]), w*(above[i]-right.Slope[i])) - 48*linear.Unit*(math.Abs(w*left.Slope[i])+math.Abs(w*right.Slope[i]))
		if widths[i] = 0; width > 0 && !math.IsInf(width, 1) {
			widths[i] = width
		}
	}
	return model.Room{Map: s.rows, Width: linear.Of(widths), Curvature: model.Unlimited, Offset: linear.Of(offsets)}
}
