package parquet

import (
	"fmt"
	"slices"

	"github.com/local-curvature/lcdc/internal/dataset"
)

// isCollection recognises lists and maps, with or without the group that annotates them.
func isCollection(n *node) bool {
	return n.repeated() || len(n.children) == 1 && n.children[0].repeated()
}

// collectionColumn spreads lists of numbers that have one length over as many cells. Any other
// collection is one cell that cannot be used, so that it can be dropped by its name.
func (f *file) collectionColumn(n *node) (column, error) {
	unusable := column{names: []string{n.path}, write: func(out *dataset.RowWriter, _ value) { out.Text(string(dataset.Nested)) }}
	leaf := f.leaves[n.first]
	if n.leaves > 1 || leaf.repeats != 1 || !holdsNumbers(leaf) {
		return unusable, nil
	}
	length, err := f.commonLength(leaf)
	if length == 0 {
		return unusable, err
	}
	c := column{write: writerFor(leaf), kind: kindOf(leaf)}
	for k := range length {
		c.names = append(c.names, fmt.Sprintf("%s[%d]", n.path, k+1))
	}
	return c, nil
}

// commonLength returns 0 if a column's lists differ in length. One without any value is missing.
func (f file) commonLength(leaf *node) (length int, err error) {
	for _, group := range f.groups {
		lists := f.chunkOf(group, leaf) // of a copy, so that this pass uses up none of the file's room
		for range group.NumRows {
			switch list, err := lists.nextRow(); {
			case err != nil:
				return 0, err
			case !slices.ContainsFunc(list, func(v value) bool { return v != nil }):
			case length != 0 && length != len(list):
				return 0, nil
			default:
				length = len(list)
			}
		}
	}
	return length, nil
}
