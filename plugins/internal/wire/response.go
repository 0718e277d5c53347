package wire

import (
	"encoding/binary"
	"io"

	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/encoding/protowire"
)

// Into is the codec of one call, which reads the vectors of the reply straight into the memory of
// Vectors. Those are the value, the slope, the second derivative and the curvature.
type Into struct {
	Pooled
	Vectors [4][]byte
}

// Unmarshal implements encoding.CodecV2.
func (c Into) Unmarshal(data mem.BufferSlice, value any) error {
	if response, ok := value.(*EvaluateResponse); ok && c.read(data, response) {
		return nil
	}
	return c.Pooled.Unmarshal(data, value)
}

// read reports whether the message holds nothing but vectors of the expected lengths.
func (c Into) read(data mem.BufferSlice, response *EvaluateResponse) bool {
	reader := data.Reader()
	defer func() { _ = reader.Close() }()
	fields := [4]*[]byte{&response.Value, &response.Slope, &response.Second, &response.Curvature}
	for reader.Remaining() > 0 {
		tag, err := binary.ReadUvarint(reader)
		number, kind := protowire.DecodeTag(tag)
		if err != nil || kind != protowire.BytesType || number < 1 || int(number) > len(fields) {
			return false
		}
		vector := c.Vectors[number-1]
		if length, err := binary.ReadUvarint(reader); err != nil || length != uint64(len(vector)) {
			return false
		}
		if _, err := io.ReadFull(reader, vector); err != nil {
			return false
		}
		*fields[number-1] = vector
	}
	return true
}
