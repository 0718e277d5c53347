package parquet

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/local-curvature/lcdc/internal/text"
)

// Parquet has no type for an index, a period or a duration. Writers store these as plain columns,
// and say what they are under a key of the footer's metadata.
var metadataReaders = map[string]func(f *file, value string) error{
	"pandas":       (*file).readPandas,
	"ARROW:schema": (*file).readArrowSchema,
	"org.apache.spark.sql.parquet.row.metadata": (*file).readSpark,
}

// readMetadata marks the fields that are an index or hold times.
func (f *file) readMetadata() (notes []string) {
	for _, entry := range f.metadata {
		if read := metadataReaders[entry.Key]; read != nil && read(f, entry.Value) != nil {
			notes = append(notes, fmt.Sprintf("cannot read the metadata %q, so an index, a period or a duration may pass for numbers", entry.Key))
		}
	}
	return notes
}

var (
	// stringOrNotFinite finds the numbers that Python writes and JSON lacks, outside of strings.
	stringOrNotFinite = text.Pattern(`"(?:[^"\\]|\\.)*"|NaN|-?Infinity`)
	pandasTime        = text.Pattern(`^(period|timedelta|duration)`)
)

func (f *file) readPandas(value string) error {
	value = stringOrNotFinite().ReplaceAllStringFunc(value, func(token string) string {
		if token[0] == '"' {
			return token
		}
		return "null"
	})
	var frame struct {
		// An entry of Index names a field, or else describes a range that is not stored.
		Index   []any `json:"index_columns"`
		Columns []struct {
			Field any    `json:"field_name"`
			Type  string `json:"numpy_type"`
		} `json:"columns"`
	}
	if err := json.Unmarshal([]byte(value), &frame); err != nil {
		return err
	}
	fields := f.root.childrenByName()
	for _, entry := range frame.Index {
		if name, ok := entry.(string); ok && fields[name] != nil {
			fields[name].isIndex = true
		}
	}
	for _, c := range frame.Columns {
		if field := fields[fmt.Sprint(c.Field)]; field != nil && pandasTime().MatchString(c.Type) {
			f.markTime(field)
		}
	}
	return nil
}

// markTime marks the leaves of a field. pyarrow keeps pandas' word on a column that was since
// converted, so fractions are taken for what they are.
func (f *file) markTime(field *node) {
	for _, leaf := range f.leaves[field.first:][:field.leaves] {
		leaf.isTime = leaf.isWhole()
	}
}

func (f *file) readSpark(value string) error {
	var row any
	err := json.Unmarshal([]byte(value), &row)
	f.markSparkIntervals(f.root, row)
	return err
}

// markSparkIntervals takes a type's name, or the object for a struct or an array.
func (f *file) markSparkIntervals(field *node, sparkType any) {
	switch sparkType := sparkType.(type) {
	case string:
		if strings.HasPrefix(sparkType, "interval") {
			f.markTime(field)
		}
	case map[string]any:
		f.markSparkIntervals(field, sparkType["elementType"])
		members, _ := sparkType["fields"].([]any)
		children := field.childrenByName()
		for _, member := range members {
			member, _ := member.(map[string]any)
			if child := children[fmt.Sprint(member["name"])]; child != nil {
				f.markSparkIntervals(child, member["type"])
			}
		}
	}
}
