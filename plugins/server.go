package plugins

import (
	"context"
	"errors"
	"fmt"

	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/internal/atom"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/plugins/internal/wire"
)

// server answers a host's calls from an extension.
type server struct {
	wire.UnimplementedExtensionServer
	extension curvature.Extension
}

func newServer(extension curvature.Extension) (*server, error) {
	for _, loss := range extension.Losses {
		if vectorizeLoss(loss) == nil {
			return nil, fmt.Errorf("the loss %s has no formula", loss.Name)
		}
	}
	for _, rule := range extension.Rules {
		if len(rule.Parameters) > 0 && rule.Curvature != nil && rule.Vectorized == nil {
			return nil, fmt.Errorf("the rule for %s has parameters, so its curvature must be given by Vectorized", rule.Pattern)
		}
	}
	return &server{extension: extension}, nil
}

func (s *server) Describe(context.Context, *wire.DescribeRequest) (*wire.DescribeResponse, error) {
	return describe(s.extension), nil
}

func (s *server) Evaluate(ctx context.Context, request *wire.EvaluateRequest) (*wire.EvaluateResponse, error) {
	function, parameters := s.function(request)
	if function == nil || len(request.Parameters) != parameters {
		return nil, errors.New("the request fits no loss or rule of this plugin")
	}
	batch, err := decodeRequest(request, workspaceOf(ctx))
	if err != nil {
		return nil, err
	}
	if err := function(ctx, batch); err != nil {
		return nil, err
	}
	return encodeResponse(batch), nil
}

type vectorized = func(context.Context, *curvature.Batch) error

// function returns what the request names, or nil, and its number of parameters.
func (s *server) function(request *wire.EvaluateRequest) (function vectorized, parameters int) {
	switch named := request.Function.(type) {
	case *wire.EvaluateRequest_Loss:
		if losses := s.extension.Losses; uint(named.Loss) < uint(len(losses)) {
			return vectorizeLoss(losses[named.Loss]), len(losses[named.Loss].Parameters)
		}
	case *wire.EvaluateRequest_Rule:
		if rules := s.extension.Rules; uint(named.Rule) < uint(len(rules)) {
			return vectorizeRule(rules[named.Rule]), len(rules[named.Rule].Parameters)
		}
	case *wire.EvaluateRequest_Diagonal:
		if rules := s.extension.Rules; uint(named.Diagonal) < uint(len(rules)) {
			return rules[named.Diagonal].Diagonal, len(rules[named.Diagonal].Parameters)
		}
	case *wire.EvaluateRequest_RankOne:
		if rules := s.extension.Rules; uint(named.RankOne) < uint(len(rules)) {
			return rules[named.RankOne].RankOne, len(rules[named.RankOne].Parameters)
		}
	}
	return nil, 0
}

// vectorizeLoss runs the loop that the compiler runs in-process, so the results are the same.
// It returns nil for a loss without a formula.
func vectorizeLoss(loss curvature.Loss) vectorized {
	switch joint := loss.Rowwise || len(loss.Arguments) > 1; {
	case loss.Vectorized != nil:
		return loss.Vectorized
	case joint && loss.JointFormula != nil:
		eval := atom.Jointly(loss.JointFormula)
		return func(ctx context.Context, batch *curvature.Batch) error { return eval(ctx, (*ir.Batch)(batch)) }
	case joint || loss.Formula == nil:
		return nil
	}
	curve := &atom.Curve{Formula: loss.Formula, Lower: loss.Curvature}
	return func(ctx context.Context, batch *curvature.Batch) error {
		return curve.Eval(ctx, (*ir.Batch)(batch), 0)
	}
}

func vectorizeRule(rule curvature.Rule) vectorized {
	if rule.Vectorized != nil || rule.Curvature == nil {
		return rule.Vectorized
	}
	return func(_ context.Context, batch *curvature.Batch) error {
		for i := range batch.Curvature {
			batch.Curvature[i] = rule.Curvature(batch.T[i])
		}
		return nil
	}
}
