package wire

import (
	"google.golang.org/grpc"
	"google.golang.org/grpc/encoding"
	"google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/encoding/protowire"
)

// A Receiver decodes the replies to Evaluate into memory that it keeps. The usual decoder
// allocates each vector, and page faults then cost more than the rest of the call.
type Receiver struct {
	encoding.CodecV2
	message []byte
}

// NewReceiver returns a Receiver, which serves one call at a time.
func NewReceiver() *Receiver { return &Receiver{CodecV2: encoding.GetCodecV2(proto.Name)} }

// Option makes a call use the receiver. Its response holds until the next such call.
func (r *Receiver) Option() grpc.CallOption { return grpc.ForceCodecV2(r) }

// Unmarshal leaves all but a plain EvaluateResponse to the usual decoder.
func (r *Receiver) Unmarshal(data mem.BufferSlice, into any) error {
	if response, ok := into.(*EvaluateResponse); ok {
		r.message = r.message[:0]
		for _, buffer := range data {
			r.message = append(r.message, buffer.ReadOnlyData()...)
		}
		if response.alias(r.message) {
			return nil
		}
	}
	return r.CodecV2.Unmarshal(data, into)
}

func (x *EvaluateResponse) alias(message []byte) bool {
	fields := map[protowire.Number]*[]byte{1: &x.Value, 2: &x.Slope, 3: &x.Second, 4: &x.Curvature}
	for len(message) > 0 {
		number, kind, tag := protowire.ConsumeTag(message)
		if tag < 0 || kind != protowire.BytesType || fields[number] == nil {
			return false
		}
		vector, length := protowire.ConsumeBytes(message[tag:])
		if length < 0 {
			return false
		}
		*fields[number], message = vector, message[tag+length:]
	}
	return true
}
