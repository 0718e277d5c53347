package wire

import (
	"math"

	"google.golang.org/protobuf/encoding/protowire"
)

// A Message gives pointers to its fields, in the order of their numbers from 1.
type Message interface{ fields() []any }

// appendMessage encodes a message as protocol buffers.
func appendMessage(out []byte, m Message) []byte {
	for i, field := range m.fields() {
		number := protowire.Number(i + 1)
		varint := func(v uint64) {
			out = protowire.AppendVarint(protowire.AppendTag(out, number, protowire.VarintType), v)
		}
		bytes := func(v []byte) { out = protowire.AppendBytes(protowire.AppendTag(out, number, protowire.BytesType), v) }
		switch f := field.(type) {
		case *bool:
			varint(protowire.EncodeBool(*f))
		case **uint32:
			if *f != nil {
				varint(uint64(**f))
			}
		case *float64:
			out = protowire.AppendFixed64(protowire.AppendTag(out, number, protowire.Fixed64Type), math.Float64bits(*f))
		case *string:
			bytes([]byte(*f))
		case *[]byte:
			bytes(*f)
		case *[][]byte:
			for _, item := range *f {
				bytes(item)
			}
		case Message:
			bytes(appendMessage(nil, f))
		case repeated:
			for _, item := range f.items() {
				bytes(appendMessage(nil, item))
			}
		}
	}
	return out
}

// parseMessage passes over fields that it does not know. Vectors keep pointing into data.
func parseMessage(data []byte, m Message) error {
	for fields := m.fields(); len(data) > 0; {
		number, kind, length := protowire.ConsumeField(data)
		if length < 0 {
			return protowire.ParseError(length)
		}
		if _, _, tag := protowire.ConsumeTag(data); int(number) <= len(fields) {
			if err := parseField(fields[number-1], kind, data[tag:length]); err != nil {
				return err
			}
		}
		data = data[length:]
	}
	return nil
}

func parseField(field any, kind protowire.Type, encoded []byte) error {
	switch kind {
	case protowire.VarintType:
		switch value, _ := protowire.ConsumeVarint(encoded); f := field.(type) {
		case *bool:
			*f = value != 0
		case **uint32:
			*f = new(uint32(value))
		}
	case protowire.Fixed64Type:
		if f, ok := field.(*float64); ok {
			bits, _ := protowire.ConsumeFixed64(encoded)
			*f = math.Float64frombits(bits)
		}
	case protowire.BytesType:
		switch value, _ := protowire.ConsumeBytes(encoded); f := field.(type) {
		case *string:
			*f = string(value)
		case *[]byte:
			*f = value
		case *[][]byte:
			*f = append(*f, value)
		case Message:
			return parseMessage(value, f)
		case repeated:
			return parseMessage(value, f.grow())
		}
	}
	return nil
}

// repeated is a field that holds a list of messages.
type repeated interface {
	items() []Message
	grow() Message
}

type list[T any] []T

func (l *list[T]) items() (items []Message) {
	for i := range *l {
		items = append(items, any(&(*l)[i]).(Message))
	}
	return items
}

func (l *list[T]) grow() Message {
	*l = append(*l, *new(T))
	return any(&(*l)[len(*l)-1]).(Message)
}
