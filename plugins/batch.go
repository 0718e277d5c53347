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
	width, all := max(batch.Width, 1), (*ir.Batch)(batch).Rows()
	rows := max(1, min(maxChunkRows, maxChunkFloats/(width*width+len(batch.Parameters))))
	return func(yield func(*curvature.Batch) bool) {
		for lo := 0; lo < all; lo += rows {
			if !yield(view(batch, lo, min(lo+rows, all))) {
				return
			}
		}
	}
}

func view(batch *curvature.Batch, lo, hi int) *curvature.Batch {
	rows := (*ir.Batch)(batch).Rows()
	cut := func(column []float64) []float64 {
		size := len(column) / rows
		if size == 0 {
			return column // a scalar parameter, or an output that is not wanted
		}
		return column[lo*size : hi*size]
	}
	part := &curvature.Batch{
		T: cut(batch.T), Value: cut(batch.Value), Slope: cut(batch.Slope),
		Second: cut(batch.Second), Curvature: cut(batch.Curvature), Width: batch.Width,
	}
	for _, column := range batch.Parameters {
		part.Parameters = append(part.Parameters, cut(column))
	}
	return part
}

func encodeRequest(batch *curvature.Batch) *wire.EvaluateRequest {
	request := &wire.EvaluateRequest{
		T: wire.Pack(batch.T), WantValue: batch.Value != nil, WantSlope: batch.Slope != nil,
		WantSecond: batch.Second != nil, WantCurvature: batch.Curvature != nil, Width: uint32(batch.Width),
	}
	for _, column := range batch.Parameters {
		request.Parameters = append(request.Parameters, wire.Pack(column))
	}
	return request
}

func decodeRequest(request *wire.EvaluateRequest, memory *workspace) (*curvature.Batch, error) {
	width := max(int(request.Width), 1)
	rows := len(request.T) / wire.FloatSize / width
	output := func(wanted bool, size int) []float64 {
		if !wanted {
			return nil
		}
		return memory.zeros(rows * size)
	}
	batch := &curvature.Batch{
		T: memory.zeros(rows * width), Value: output(request.WantValue, 1), Slope: output(request.WantSlope, width),
		Second: output(request.WantSecond, width*width), Curvature: output(request.WantCurvature, 1), Width: int(request.Width),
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

// decodeResponse fills the wanted outputs, and refuses wrong lengths. Of a total function of one
// argument it refuses NaNs too; the compiler judges those of the others.
func decodeResponse(batch *curvature.Batch, response *wire.EvaluateResponse, total bool) error {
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
				output.name, len(output.packed), len(batch.T), wire.FloatSize*len(output.dst))
		}
		if !total || !math.IsNaN(kernel.AbsSum(output.dst)) {
			continue
		}
		for i, value := range output.dst {
			if math.IsNaN(value) && math.Abs(batch.T[i]) < ir.Moderate {
				return fmt.Errorf("NaN as its %s at t = %g", output.name, batch.T[i])
			}
		}
	}
	return nil
}
