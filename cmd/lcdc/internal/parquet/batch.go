package parquet

// A batch is a run of decoded entries of one page.
type batch struct {
	// The levels say where a row starts, and which entries have a value.
	repetition, definition []int16
	// The values are texts, or else numbers that lie stride bytes apart.
	texts   []value
	numbers []byte
	stride  int
}

func (b *batch) isEmpty() bool   { return len(b.definition) == 0 }
func (b *batch) startsRow() bool { return b.repetition[0] == 0 }

// take removes the first entry, and returns its value.
func (b *batch) take(leaf *node) (v value) {
	switch {
	case b.definition[0] != int16(leaf.defined):
	case b.stride == 0:
		v, b.texts = b.texts[0], b.texts[1:]
	default:
		// A number that was decoded in a wider type keeps its low bytes.
		v, b.numbers = b.numbers[:leaf.width()], b.numbers[b.stride:]
	}
	b.repetition, b.definition = b.repetition[1:], b.definition[1:]
	return v
}
