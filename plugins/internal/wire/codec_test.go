package wire

import (
	"bytes"
	"encoding/json"
	"os"
	"reflect"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/descriptorpb"
	"google.golang.org/protobuf/types/dynamicpb"
)

// declared returns the messages of the .proto file, from the descriptor that protoc made of it.
func declared(t *testing.T) protoreflect.MessageDescriptors {
	var set descriptorpb.FileDescriptorSet
	encoded, err := os.ReadFile("../../../examples/plugins/lcdc-plugin-logcosh/extension.binpb")
	if err == nil {
		err = proto.Unmarshal(encoded, &set)
	}
	if err != nil {
		t.Fatal(err)
	}
	file, err := protodesc.NewFile(set.File[0], nil)
	if err != nil {
		t.Fatal(err)
	}
	return file.Messages()
}

func TestFieldsHaveTheDeclaredNumbers(t *testing.T) {
	for _, m := range []Message{&DescribeRequest{}, &DescribeResponse{}, &Loss{}, &Parameter{}, &Rule{}, &Facts{}, &EvaluateRequest{}, &EvaluateResponse{}} {
		value := reflect.ValueOf(m).Elem()
		fields := declared(t).ByName(protoreflect.Name(value.Type().Name())).Fields()
		if fields.Len() != len(m.fields()) {
			t.Fatalf("%T has %d fields, and %d are declared", m, len(m.fields()), fields.Len())
		}
		for i, pointer := range m.fields() {
			name := fields.ByNumber(protowire.Number(i + 1)).JSONName()
			if field := value.FieldByNameFunc(func(n string) bool { return strings.EqualFold(n, name) }); field.Addr().Interface() != pointer {
				t.Errorf("field %d of %T is not %s", i+1, m, name)
			}
		}
	}
}

func TestCodecAgreesWithProtobuf(t *testing.T) {
	facts := Facts{Convex: true, AbsolutelyConvex: true, Smoothness: 2.5}
	for _, m := range []Message{
		&DescribeResponse{
			Losses: []Loss{{"λ", "doc", []Parameter{{"p", -1, 2}, {}}, facts, true}, {}},
			Rules:  []Rule{{"r", "", "exp(t)", facts, true}},
		},
		&EvaluateRequest{Loss: new(uint32(0)), T: Pack([]float64{1}), Parameters: [][]byte{{1}, {2, 3}}, WantSecond: true},
		&EvaluateRequest{Rule: new(uint32(300))},
		&EvaluateResponse{Value: Pack([]float64{1}), Curvature: bytes.Repeat([]byte{7}, 1000)},
	} {
		kind := reflect.TypeOf(m).Elem()
		theirs := dynamicpb.NewMessage(declared(t).ByName(protoreflect.Name(kind.Name())))
		if err := proto.Unmarshal(appendMessage(nil, m), theirs); err != nil {
			t.Fatal(err)
		}
		understood := reflect.New(kind).Interface()
		if err := json.Unmarshal([]byte(protojson.Format(theirs)), understood); err != nil || !reflect.DeepEqual(understood, m) {
			t.Errorf("%+v is understood as %+v, %v", m, understood, err)
		}

		encoded, _ := proto.Marshal(theirs)
		encoded = protowire.AppendVarint(protowire.AppendTag(encoded, 99, protowire.VarintType), 7) // of a later version
		for end := range len(encoded) + 1 {
			got := reflect.New(kind).Interface().(Message)
			err, wantErr := parseMessage(encoded[:end], got), proto.Unmarshal(encoded[:end], theirs)
			if (err == nil) != (wantErr == nil) || end == len(encoded) && !reflect.DeepEqual(got, m) {
				t.Errorf("%d bytes of %+v give %+v, %v", end, m, got, err)
			}
		}
	}
}
