package parquet

import (
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/local-curvature/lcdc/internal/dataset"
)

// isCollection recognises lists and maps, with or without the group that annotates them.
func isCollection(node *parquet.Column) bool {
	children := node.Columns()
	return node.Repeated() || len(children) == 1 && children[0].Repeated()
}

func countLeaves(node *parquet.Column) (count int) {
	if node.Leaf() {
		return 1
	}
	for _, child := range node.Columns() {
		count += countLeaves(child)
	}
	return count
}

// collectionColumn spreads lists of numbers that have one length over as many cells. Any other
// collection is one cell that cannot be used, so that it can be dropped by its name.
func collectionColumn(file *parquet.File, name string, leaf *parquet.Column, element format.SchemaElement) (column, error) {
	unusable := column{[]string{name}, func(out *dataset.RowWriter, _ parquet.Value) { out.Text(string(dataset.Nested)) }}
	for len(leaf.Columns()) == 1 {
		leaf = leaf.Columns()[0]
	}
	if !leaf.Leaf() || leaf.MaxRepetitionLevel() != 1 || !holdsNumbers(leaf, element) {
		return unusable, nil
	}
	var lengths listLengths
	for _, group := range file.RowGroups() {
		if err := lengths.addChunk(group.ColumnChunks()[leaf.Index()]); err != nil {
			return column{}, err
		}
	}
	if lengths.endList(); lengths.ragged || lengths.common == 0 {
		return unusable, nil
	}
	c := column{write: writerFor(leaf, element)}
	for k := range lengths.common {
		c.names = append(c.names, fmt.Sprintf("%s[%d]", name, k+1))
	}
	return c, nil
}

// listLengths follows the lengths of the lists in a column. One without any value is missing.
type listLengths struct {
	common, current  int
	hasValue, ragged bool
}

func (l *listLengths) endList() {
	if l.hasValue {
		l.ragged, l.common = l.ragged || l.common != 0 && l.common != l.current, l.current
	}
	l.current, l.hasValue = 0, false
}

func (l *listLengths) addChunk(chunk parquet.ColumnChunk) error {
	reader := parquet.NewColumnChunkValueReader(chunk)
	defer func() { _ = reader.Close() }()
	values := make([]parquet.Value, min(max(chunk.NumValues(), 1), batchValues))
	for !l.ragged {
		n, err := reader.ReadValues(values)
		for _, v := range values[:n] {
			if v.RepetitionLevel() == 0 {
				l.endList()
			}
			l.current, l.hasValue = l.current+1, l.hasValue || !v.IsNull()
		}
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
	}
	return nil
}
