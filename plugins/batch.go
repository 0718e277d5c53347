package plugins

import (
	"errors"
	"fmt"
	"iter"
	"math"

	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/internal/ir"
	"github.com/local-curvature/lcdc/internal/kernel"
	"github.com/local-curvature/lcdc/plugins/internal/wire"
)

const (
	maxChunkRows = 1 << 15
	// maxChunkFloats keeps a request below the 4 MiB that gRPC servers accept by default.
	maxChunkFloats = 3 << 20 / wire.FloatSize
)

// chunks cuts a batch into views that each fit one call.
func chunks(batch *curvature.Batch) iter.Seq[*curvature.Batch] {
	rows := max(1, min(maxChunkRows, maxChunkFloats/(1+len(batch.Parameters))))
	return func(yield func(*curvature.Batch) bool) {
		for lo := 0; lo < len(batch.T); lo += rows {
			if !yield(view(batch, lo, min(lo+rows, len(batch.T)))) {
				return
			}
		}
	}
}

func view(batch *curvature.Batch, lo, hi int) *curvature.Batch {
	cut := func(column []float64) []float64 {
		if len(column) != len(batch.T) {
			return column // a scalar parameter, or an output that is not wanted
		}
		return column[lo:hi]
	}
	part := &curvature.Batch{
		T: cut(batch.T), Value: cut(batch.Value), Slope: cut(batch.Slope),
		Second: cut(batch.Second), Curvature: cut(batch.Curvature),
	}
	for _, column := range batch.Parameters {
		part.Parameters = append(part.Parameters, cut(column))
	}
	return part
}

func encodeRequest(batch *curvature.Batch) *wire.EvaluateRequest {
	request := &wire.EvaluateRequest{
		T: wire.Pack(batch.T), WantValue: batch.Value != nil, WantSlope: batch.Slope != nil,
		WantSecond: batch.Second != nil, WantCurvature: batch.Curvature != nil,
	}
	for _, column := range batch.Parameters {
		request.Parameters = append(request.Parameters, wire.Pack(column))
	}
	return request
}

func decodeRequest(request *wire.EvaluateRequest, memory *workspace) (*curvature.Batch, error) {
	rows := len(request.T) / wire.FloatSize
	output := func(wanted bool) []float64 {
		if !wanted {
			return nil
		}
		return memory.zeros(rows)
	}
	batch := &curvature.Batch{
		T: memory.zeros(rows), Value: output(request.WantValue), Slope: output(request.WantSlope),
		Second: output(request.WantSecond), Curvature: output(request.WantCurvature),
	}
	ok := wire.Unpack(batch.T, request.T)
	for _, packed := range request.Parameters {
		column := memory.zeros(len(packed) / wire.FloatSize)
		ok = ok && wire.Unpack(column, packed) && (len(column) == 1 || len(column) == rows)
		batch.Parameters = append(batch.Parameters, column)
	}
	if !ok {
		return nil, errors.New("the request has a vector of the wrong length")
	}
	return batch, nil
}

func encodeResponse(batch *curvature.Batch) *wire.EvaluateResponse {
	return &wire.EvaluateResponse{
		Value: wire.Pack(batch.Value), Slope: wire.Pack(batch.Slope),
		Second: wire.Pack(batch.Second), Curvature: wire.Pack(batch.Curvature),
	}
}

// decodeResponse fills the wanted outputs, and refuses wrong lengths and NaNs.
func decodeResponse(batch *curvature.Batch, response *wire.EvaluateResponse) error {
	for _, output := range []struct {
		name   string
		dst    []float64
		packed []byte
	}{
		{"value", batch.Value, response.Value},
		{"slope", batch.Slope, response.Slope},
		{"second derivative", batch.Second, response.Second},
		{"curvature", batch.Curvature, response.Curvature},
	} {
		if output.dst != nil && !wire.Unpack(output.dst, output.packed) {
			return fmt.Errorf("a reply of the wrong length: its %s has %d bytes, but %d arguments need %d",
				output.name, len(output.packed), len(batch.T), wire.FloatSize*len(batch.T))
		}
		if !math.IsNaN(kernel.AbsSum(output.dst)) {
			continue // no entry is NaN
		}
		for i, value := range output.dst {
			if math.IsNaN(value) && math.Abs(batch.T[i]) < ir.Moderate {
				return fmt.Errorf("NaN as its %s at t = %g", output.name, batch.T[i])
			}
		}
	}
	return nil
}
