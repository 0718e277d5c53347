package parquet

import (
	"errors"
	"fmt"
	"io"

	"github.com/local-curvature/lcdc/internal/dataset"
)

// A chunk reads the values of one leaf in one group of rows, a row at a time.
type chunk struct {
	pages   pageStream
	decoder decoder
	// batch holds the entries that are decoded and not yet read.
	batch batch
	row   []value
}

func (f *file) chunkOf(group rowGroup, leaf *node) *chunk {
	p := group.Columns[leaf.first].Pages
	return &chunk{
		pages:   pageStream{file: f, leaf: leaf, codec: p.Codec, offset: p.start(), end: p.start() + p.Size},
		decoder: decoder{leaf: leaf},
	}
}

// longestList is more entries than a table may have columns. The rest of a list is passed over.
const longestList = 1<<22 + 1

// nextRow returns the entries of the next row, which hold until the next call.
func (c *chunk) nextRow() ([]value, error) {
	leaf := c.pages.leaf
	c.row = c.row[:0]
	for len(c.row) == 0 || leaf.repeats > 0 {
		if err := c.refill(); err != nil {
			return nil, inColumn(leaf, err)
		}
		if c.batch.isEmpty() || len(c.row) > 0 && c.batch.startsRow() {
			break
		}
		v := c.batch.take(leaf)
		if len(c.row) < longestList {
			c.row = append(c.row, v)
		}
	}
	if len(c.row) == 0 {
		return nil, inColumn(leaf, io.ErrUnexpectedEOF)
	}
	return c.row, nil
}

// refill leaves the batch empty only at the end of the chunk.
func (c *chunk) refill() (err error) {
	for err == nil && c.batch.isEmpty() {
		switch {
		case c.decoder.left > 0:
			c.batch, err = c.decoder.decode()
		case c.pages.offset < c.pages.end:
			err = c.turnPage()
		default:
			return nil
		}
	}
	if c.decoder.left == 0 && c.pages.offset == c.pages.end {
		// In a wide file, the library's buffers would outweigh the data.
		c.decoder = decoder{}
	}
	return err
}

func (c *chunk) turnPage() error {
	p, err := c.pages.next()
	switch {
	case err != nil:
		return err
	case p.entries < 0:
		return errPage
	case int64(p.entries) > dataset.ExpansionLimit(c.pages.file.Size()):
		return errTooLarge()
	}
	return c.decoder.start(p)
}

func inColumn(leaf *node, err error) error {
	if known, ok := errors.AsType[*dataset.Error](err); ok {
		known.Message += fmt.Sprintf(", in the column %.40q", leaf.path)
		return known
	}
	return fmt.Errorf("in the column %.40q, %w", leaf.path, err)
}
