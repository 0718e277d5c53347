package parquet

import (
	"bytes"
	"encoding/base64"
	"errors"
	"slices"

	flatbuffers "github.com/google/flatbuffers/go"
)

// Arrow's schema is a FlatBuffer. arrow-go's reader for it allocates whatever a damaged length says,
// which ends the process, so the few members that matter are read here.

// The places of members in their tables, from Message.fbs and Schema.fbs.
const (
	messageHeader = 2
	schemaFields  = 1
	fieldName     = 0
	fieldType     = 2
	fieldChildren = 5
	fieldMetadata = 6
	entryKey      = 0
	entryValue    = 1
)

// arrowTimes are the numbers of the types Date, Time, Timestamp, Interval and Duration.
var arrowTimes = []byte{8, 9, 10, 11, 18}

var errArrowSchema = errors.New("the Arrow schema is damaged")

type flatTable struct{ flatbuffers.Table }

// member returns where a member lies in the table, or 0 if it is absent.
func (t flatTable) member(place int) flatbuffers.UOffsetT {
	return flatbuffers.UOffsetT(t.Offset(flatbuffers.VOffsetT(4 + 2*place)))
}

func (t flatTable) tableAt(position flatbuffers.UOffsetT) flatTable {
	return flatTable{flatbuffers.Table{Bytes: t.Bytes, Pos: t.Indirect(position)}}
}

func (t flatTable) text(place int) string {
	if t.member(place) == 0 {
		return ""
	}
	return t.String(t.Pos + t.member(place))
}

// An arrowWalk counts the tables that it may still visit, since damage can make a cycle.
type arrowWalk struct{ left int }

func (w *arrowWalk) tables(t flatTable, place int) (tables []flatTable) {
	member := t.member(place)
	for k := 0; member != 0 && k < t.VectorLen(member); k++ {
		w.left--
		if w.left < 0 {
			panic(errArrowSchema)
		}
		tables = append(tables, t.tableAt(t.Vector(member)+flatbuffers.UOffsetT(4*k)))
	}
	return tables
}

// leafTimes says for each leaf of a field, in order, whether it holds times.
func (w *arrowWalk) leafTimes(field flatTable, depth int) (isTime []bool) {
	if depth > deepestSchema {
		panic(errArrowSchema)
	}
	for _, child := range w.tables(field, fieldChildren) {
		isTime = append(isTime, w.leafTimes(child, depth+1)...)
	}
	if isTime != nil {
		return isTime
	}
	isPeriod := slices.ContainsFunc(w.tables(field, fieldMetadata), func(entry flatTable) bool {
		return entry.text(entryKey) == "ARROW:extension:name" && entry.text(entryValue) == "pandas.period"
	})
	kind := field.member(fieldType)
	return []bool{isPeriod || kind != 0 && slices.Contains(arrowTimes, field.GetByte(field.Pos+kind))}
}

func (f *file) readArrowSchema(value string) (err error) {
	// FlatBuffers reports an offset that is out of range by a panic.
	defer func() {
		if recover() != nil {
			err = errArrowSchema
		}
	}()
	message, err := base64.StdEncoding.DecodeString(value)
	if err != nil {
		return err
	}
	// The message comes after its length, and since Arrow 0.15 that comes after a marker.
	message = bytes.TrimPrefix(message, []byte{0xff, 0xff, 0xff, 0xff})[4:]
	root := flatTable{flatbuffers.Table{Bytes: message}}.tableAt(0)
	schema := root.tableAt(root.Pos + root.member(messageHeader))
	walk, fields := arrowWalk{left: len(message)}, f.root.childrenByName()
	for _, described := range walk.tables(schema, schemaFields) {
		field, isTime := fields[described.text(fieldName)], walk.leafTimes(described, 0)
		if field == nil || field.leaves != len(isTime) {
			continue
		}
		for k, leaf := range f.leaves[field.first:][:field.leaves] {
			if isTime[k] {
				f.markTime(leaf)
			}
		}
	}
	return nil
}
