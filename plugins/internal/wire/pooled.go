package wire

import (
	"fmt"
	"math/bits"
	"sync"

	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/proto"
)

// Buffers is a pool with a size for each power of 2. gRPC's own pools clear each buffer that they
// hand out, which takes as long as filling it.
var Buffers mem.BufferPool = new(bufferPool)

type bufferPool [bits.UintSize]sync.Pool

func (p *bufferPool) Get(length int) *[]byte {
	tier := bits.Len(uint(max(length, 1) - 1))
	buffer, ok := p[tier].Get().(*[]byte)
	if !ok {
		buffer = new([]byte)
		*buffer = make([]byte, 1<<tier)
	}
	*buffer = (*buffer)[:length]
	return buffer
}

func (p *bufferPool) Put(buffer *[]byte) {
	if size := cap(*buffer); size > 0 {
		p[bits.Len(uint(size))-1].Put(buffer)
	}
}

// Pooled is gRPC's protobuf codec on Buffers. Its own codec takes only the pool of the whole program.
type Pooled struct{}

// Name implements encoding.CodecV2.
func (Pooled) Name() string { return "proto" }

// Marshal implements encoding.CodecV2.
func (Pooled) Marshal(value any) (mem.BufferSlice, error) {
	message, ok := value.(proto.Message)
	if !ok {
		return nil, fmt.Errorf("%T is no protobuf message", value)
	}
	buffer := Buffers.Get(proto.Size(message))
	if _, err := (proto.MarshalOptions{}).MarshalAppend((*buffer)[:0], message); err != nil {
		return nil, err
	}
	return mem.BufferSlice{mem.NewBuffer(buffer, Buffers)}, nil
}

// Unmarshal implements encoding.CodecV2.
func (Pooled) Unmarshal(data mem.BufferSlice, value any) error {
	message, ok := value.(proto.Message)
	if !ok {
		return fmt.Errorf("%T is no protobuf message", value)
	}
	buffer := data.MaterializeToBuffer(Buffers)
	defer buffer.Free()
	return proto.Unmarshal(buffer.ReadOnlyData(), message)
}
