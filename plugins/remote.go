package plugins

import (
	"context"
	"fmt"

	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/plugins/internal/wire"
)

// describe asks the plugin for its extension, whose functions then call the plugin.
func (s *session) describe() (curvature.Extension, error) {
	s.connecting.Wait()
	var description *wire.DescribeResponse
	err := s.call(context.Background(), "Describe", func(ctx context.Context) (err error) {
		description, err = s.client.Describe(ctx, &wire.DescribeRequest{})
		return err
	})
	if err != nil {
		s.end(err)
		return curvature.Extension{}, err
	}
	s.process.removeSocket()
	return s.extension(description), nil
}

func (s *session) extension(description *wire.DescribeResponse) curvature.Extension {
	extension := curvature.Extension{Name: s.name}
	for i, encoded := range description.Losses {
		loss := decodeLoss(encoded)
		target := &wire.EvaluateRequest{Function: &wire.EvaluateRequest_Loss{Loss: uint32(i)}}
		loss.Vectorized = remote{s, loss.Name, target, loss.HasCurvature}.evaluate
		extension.Losses = append(extension.Losses, loss)
	}
	for i, encoded := range description.Rules {
		rule := decodeRule(encoded)
		if encoded.HasCurvature {
			target := &wire.EvaluateRequest{Function: &wire.EvaluateRequest_Rule{Rule: uint32(i)}}
			rule.Vectorized = remote{s, "the rule for " + rule.Pattern, target, true}.evaluate
		}
		extension.Rules = append(extension.Rules, rule)
	}
	return extension
}

// remote is a loss or rule in a plugin's process.
type remote struct {
	session      *session
	name         string
	target       *wire.EvaluateRequest // has only the Function
	hasCurvature bool
}

func (r remote) evaluate(ctx context.Context, batch *curvature.Batch) error {
	for chunk := range chunks(batch) {
		if !r.hasCurvature {
			clear(chunk.Curvature)
			chunk.Curvature = nil
		}
		if err := r.evaluateChunk(ctx, chunk); err != nil {
			return err
		}
	}
	return nil
}

func (r remote) evaluateChunk(ctx context.Context, chunk *curvature.Batch) error {
	request := encodeRequest(chunk)
	request.Function = r.target.Function
	var response *wire.EvaluateResponse
	err := r.session.call(ctx, r.name, func(ctx context.Context) (err error) {
		response, err = r.session.client.Evaluate(ctx, request)
		return err
	})
	if err != nil {
		return err
	}
	if err := decodeResponse(chunk, response); err != nil {
		return r.session.failure(fmt.Sprintf("%s gave %v", r.name, err))
	}
	return nil
}
