package wire

import (
	"testing"

	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
)

func TestReceiverAgreesWithTheUsualDecoder(t *testing.T) {
	plain, err := proto.Marshal(&EvaluateResponse{Value: Pack([]float64{1}), Slope: Pack([]float64{2}), Second: Pack([]float64{3}), Curvature: Pack([]float64{4})})
	if err != nil {
		t.Fatal(err)
	}
	withNewField := protowire.AppendVarint(protowire.AppendTag(plain, 9, protowire.VarintType), 7)
	receiver := NewReceiver()
	for end := range len(withNewField) + 1 {
		message := withNewField[:end]
		var got, want EvaluateResponse
		gotErr := receiver.Unmarshal(mem.BufferSlice{mem.SliceBuffer(message[:end/2]), mem.SliceBuffer(message[end/2:])}, &got)
		if wantErr := proto.Unmarshal(message, &want); (gotErr == nil) != (wantErr == nil) || gotErr == nil && !proto.Equal(&got, &want) {
			t.Errorf("%d bytes: got %v and %v, want %v and %v", end, &got, gotErr, &want, wantErr)
		}
	}
}
