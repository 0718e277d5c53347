package wire

import (
	"fmt"

	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/proto"
)

var buffers = mem.NewTieredBufferPool(1<<10, 4<<10, 16<<10, 64<<10, 128<<10, 256<<10, 512<<10, 1<<20)

// Pooled is gRPC's protobuf codec with buffers of more sizes. Its own pool clears a whole megabyte
// for each message above 32 KiB, and only the whole program could be given another.
type Pooled struct{}

// Name implements encoding.CodecV2.
func (Pooled) Name() string { return "proto" }

// Marshal implements encoding.CodecV2.
func (Pooled) Marshal(value any) (mem.BufferSlice, error) {
	message, ok := value.(proto.Message)
	if !ok {
		return nil, fmt.Errorf("%T is no protobuf message", value)
	}
	buffer := buffers.Get(proto.Size(message))
	if _, err := (proto.MarshalOptions{}).MarshalAppend((*buffer)[:0], message); err != nil {
		return nil, err
	}
	return mem.BufferSlice{mem.NewBuffer(buffer, buffers)}, nil
}

// Unmarshal implements encoding.CodecV2.
func (Pooled) Unmarshal(data mem.BufferSlice, value any) error {
	message, ok := value.(proto.Message)
	if !ok {
		return fmt.Errorf("%T is no protobuf message", value)
	}
	buffer := data.MaterializeToBuffer(buffers)
	defer buffer.Free()
	return proto.Unmarshal(buffer.ReadOnlyData(), message)
}
