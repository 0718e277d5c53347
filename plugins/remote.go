package plugins

import (
	"context"
	"fmt"

	"google.golang.org/grpc"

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
	if needed := versionFor(description); err == nil && needed > s.version {
		err = s.failure(fmt.Sprintf("it greets with protocol version %d, but uses fields of version %d, which an older lcdc would overlook", s.version, needed))
	}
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
		total := len(loss.Arguments) == 0 && !loss.Rowwise
		loss.Vectorized = remote{s, loss.Name, target, loss.HasCurvature, total}.evaluate
		extension.Losses = append(extension.Losses, loss)
	}
	for i, encoded := range description.Rules {
		rule := decodeRule(encoded)
		name := "the rule for " + rule.Pattern
		if encoded.HasCurvature {
			target := &wire.EvaluateRequest{Function: &wire.EvaluateRequest_Rule{Rule: uint32(i)}}
			rule.Vectorized = remote{s, name, target, true, true}.evaluate
		}
		if encoded.HasDiagonal {
			target := &wire.EvaluateRequest{Function: &wire.EvaluateRequest_Diagonal{Diagonal: uint32(i)}}
			rule.Diagonal = remote{s, name, target, true, false}.evaluateChunk
		}
		if encoded.HasRankOne {
			target := &wire.EvaluateRequest{Function: &wire.EvaluateRequest_RankOne{RankOne: uint32(i)}}
			rule.RankOne = remote{s, name, target, true, false}.evaluateChunk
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
	// total marks a function of one argument that is defined everywhere.
	total bool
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
	codec := wire.Into{Vectors: [4][]byte{wire.Pack(chunk.Value), wire.Pack(chunk.Slope), wire.Pack(chunk.Second), wire.Pack(chunk.Curvature)}}
	var response *wire.EvaluateResponse
	err := r.session.call(ctx, r.name, func(ctx context.Context) (err error) {
		response, err = r.session.client.Evaluate(ctx, request, grpc.ForceCodecV2(codec))
		return err
	})
	if err != nil {
		return err
	}
	if err := decodeResponse(chunk, response, r.total); err != nil {
		return r.session.failure(fmt.Sprintf("%s gave %v", r.name, err))
	}
	return nil
}
