package parquet

import (
	"errors"

	"github.com/parquet-go/parquet-go/format"
)

// A node is a field of the schema.
type node struct {
	format.SchemaElement
	path     string
	children []*node
	// first is the index of the first leaf at or below it, and leaves counts those.
	first, leaves int
	// defined counts the fields down to it that may be absent, and repeats those that repeat.
	// They are the greatest levels of its values.
	defined, repeats uint8
	// isIndex and isTime are what the file's metadata says of it.
	isIndex, isTime bool
}

func (n *node) isLeaf() bool   { return n.NumChildren.V == 0 && n.Type.Valid }
func (n *node) repeated() bool { return n.RepetitionType.V == format.Repeated }

func (n *node) isWhole() bool { return n.Type.V == format.Int32 || n.Type.V == format.Int64 }

func (n *node) childrenByName() map[string]*node {
	children := make(map[string]*node, len(n.children))
	for _, child := range n.children {
		children[child.Name] = child
	}
	return children
}

// width is the number of bytes in a value of a leaf, or 0 if that varies.
func (n *node) width() int {
	switch n.Type.V {
	case format.Boolean:
		return 1
	case format.Int32, format.Float:
		return 4
	case format.Int64, format.Double:
		return 8
	case format.Int96:
		return 12
	case format.FixedLenByteArray:
		return int(n.TypeLength.V)
	}
	return 0
}

// deepestSchema lets a level fit in a byte.
const deepestSchema = 255

// treeOf unfolds a schema, which lists its fields depth first.
func treeOf(elements []format.SchemaElement) (root *node, leaves []*node, err error) {
	var grow func(parent *node, depth int) error
	grow = func(parent *node, depth int) error {
		for range parent.NumChildren.V {
			if len(elements) == 0 || depth == deepestSchema {
				return errors.New("its schema is no tree")
			}
			n := &node{SchemaElement: elements[0], path: elements[0].Name, first: len(leaves), defined: parent.defined, repeats: parent.repeats}
			if elements = elements[1:]; depth > 0 {
				n.path = parent.path + "." + n.Name
			}
			if n.RepetitionType.V != format.Required {
				n.defined++
			}
			if n.repeated() {
				n.repeats++
			}
			if n.isLeaf() {
				leaves = append(leaves, n)
			} else if err := grow(n, depth+1); err != nil {
				return err
			}
			n.leaves, parent.children = len(leaves)-n.first, append(parent.children, n)
		}
		return nil
	}
	if len(elements) == 0 {
		return nil, nil, errors.New("it has no schema")
	}
	root, elements = &node{SchemaElement: elements[0]}, elements[1:]
	err = grow(root, 0)
	return root, leaves, err
}
