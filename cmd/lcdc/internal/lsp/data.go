package lsp

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/dataset"
	"github.com/local-curvature/lcdc/internal/diagnose"
)

// largestRead keeps an editor from filling the memory because a file was opened.
const largestRead = 256 << 20

// notRead says why sound data is left alone.
type notRead string

func (e notRead) Error() string { return string(e) }

// A dataCache reads a document's data in the background, and keeps it while the text asks
// for it and the files stay the same. It serves one goroutine at a time.
type dataCache struct {
	ctx     context.Context
	release context.CancelFunc
	folder  string
	load    func(context.Context, dsl.DataSource) ([]any, error)
	reads   map[string]read
}

type read struct {
	*future[loaded]
	cancel context.CancelFunc
}

type loaded struct {
	values []any
	err    error
}

func newDataCache(ctx context.Context, folder string, load func(context.Context, dsl.DataSource) ([]any, error)) *dataCache {
	c := &dataCache{folder: folder, load: load}
	c.ctx, c.release = context.WithCancel(ctx)
	return c
}

// get returns the data of each source. When ctx ends, the reads go on for the next revision.
func (c *dataCache) get(ctx context.Context, sources []dsl.DataSource) []loaded {
	results, keys, wanted := make([]loaded, len(sources)), make([]string, len(sources)), map[string]read{}
	for k, source := range sources {
		if keys[k], results[k].err = c.locate(&source); results[k].err != nil {
			continue
		}
		r, known := c.reads[keys[k]]
		if !known {
			r = c.start(source)
		}
		wanted[keys[k]] = r
	}
	for key, r := range c.reads {
		if _, kept := wanted[key]; !kept {
			r.cancel()
		}
	}
	c.reads = wanted
	for k, key := range keys {
		if results[k].err == nil {
			select {
			case <-wanted[key].done:
				results[k] = wanted[key].value
			case <-ctx.Done():
				results[k].err = ctx.Err()
			}
		}
	}
	return results
}

// locate makes the path absolute, and returns a key that changes with what a read would give.
func (c *dataCache) locate(source *dsl.DataSource) (key string, err error) {
	switch {
	case source.Path == "-":
		return "", notRead("it comes from the standard input")
	case filepath.IsAbs(source.Path):
	case c.folder == "":
		return "", notRead("the problem is not saved in a folder")
	default:
		source.Path = filepath.Join(c.folder, source.Path)
	}
	bytes, stamp, err := dataset.Peek(dataset.Request{Path: source.Path, Options: source.Options})
	switch {
	case errors.Is(err, dataset.ErrStream):
		return "", notRead(err.Error())
	case bytes > largestRead:
		return "", notRead(fmt.Sprintf("it is larger than %d MiB", largestRead>>20))
	}
	return fmt.Sprintf("%#v %s", *source, stamp), err
}

func (c *dataCache) start(source dsl.DataSource) read {
	ctx, cancel := context.WithCancel(c.ctx)
	return read{start(func() (result loaded) {
		defer diagnose.Catch(&result.err)
		result.values, result.err = c.load(ctx, source)
		return result
	}), cancel}
}
