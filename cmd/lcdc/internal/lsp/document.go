package lsp

import (
	"context"
	"net/url"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/local-curvature/lcdc/internal/printable"
	"github.com/local-curvature/lcdc/internal/text"
)

// patience is how long work on the real data may take before the user gets an answer without it.
const patience = 200 * time.Millisecond

// A document is a file that the editor has open.
type document struct {
	server *server
	uri    string
	data   *dataCache
	// columns holds those of each table as last seen, since a text that ends in `lanes.` does not compile.
	columns sync.Map
	// current changes only on the server's goroutine.
	current *revision
	// analysing lets one revision at a time work on the data, and publishing keeps a stale
	// revision from having the last word.
	analysing, publishing sync.Mutex
}

// A revision is one state of the text, with what becomes known about it.
type revision struct {
	content
	version   int
	ctx       context.Context
	supersede context.CancelFunc
	// full uses the data files and plugins. sketch uses neither, and so is quick.
	full    *future[*analysis]
	sketch  func() *analysis
	columns *sync.Map
}

func newDocument(s *server, uri string) *document {
	return &document{server: s, uri: uri, data: newDataCache(s.ctx, folderOf(uri), s.Load)}
}

// folderOf returns "" for a text that is not saved in a file.
func folderOf(uri string) string {
	parsed, err := url.Parse(uri)
	if err != nil || parsed.Scheme != "file" {
		return ""
	}
	path := parsed.Path
	if parsed.Host != "" && parsed.Host != "localhost" {
		path = "//" + parsed.Host + path
	} else if drive := strings.TrimPrefix(path, "/"); filepath.VolumeName(drive) != "" {
		path = drive
	}
	return filepath.Dir(filepath.FromSlash(path))
}

func (d *document) revise(source string, version int) {
	if d.current != nil {
		d.current.supersede()
	}
	// The compiler would drop a byte-order mark. It skips a zero-width space, of the same size.
	if rest, marked := strings.CutPrefix(source, text.Mark); marked {
		source = "\u200b" + rest
	}
	r := &revision{content: content(source), version: version, columns: &d.columns}
	r.ctx, r.supersede = context.WithCancel(d.server.ctx)
	r.sketch = sync.OnceValue(func() *analysis { return analyse(r.ctx, source, nil, nil) })
	r.full = start(func() *analysis {
		d.analysing.Lock()
		defer d.analysing.Unlock()
		if r.ctx.Err() != nil {
			return &analysis{} // Nobody will look at it.
		}
		a := analyse(r.ctx, source, d.data, d.server.Plugins)
		for table, columns := range a.one.Columns {
			d.columns.Store(table, columns)
		}
		return a
	})
	d.current = r
	go func() {
		if _, ready := r.full.within(patience); !ready && r.ctx.Err() == nil {
			d.publish(r, r.sketch())
		}
		<-r.full.done
		d.publish(r, r.full.value)
	}()
}

// best returns the full analysis unless that means waiting.
func (r *revision) best() *analysis {
	if full, ready := r.full.within(patience); ready {
		return full
	}
	return r.sketch()
}

func (d *document) publish(r *revision, a *analysis) {
	d.publishing.Lock()
	defer d.publishing.Unlock()
	if r.ctx.Err() == nil {
		d.show(r, a.findings)
	}
}

func (d *document) show(r *revision, findings []finding) {
	diagnostics := []object{}
	for _, f := range findings {
		diagnostics = append(diagnostics, object{
			"range": r.rangeOf(f.span), "severity": f.severity, "source": "lcdc", "message": printable.Text(f.text),
		})
	}
	d.server.send(object{
		"method": "textDocument/publishDiagnostics", "params": object{"uri": d.uri, "version": r.version, "diagnostics": diagnostics},
	})
}

func (d *document) close() {
	d.publishing.Lock()
	defer d.publishing.Unlock()
	d.current.supersede()
	d.data.release()
	d.show(d.current, nil)
}

// A future is the result of work in the background.
type future[T any] struct {
	started time.Time
	done    chan struct{}
	value   T
}

func start[T any](work func() T) *future[T] {
	f := &future[T]{started: time.Now(), done: make(chan struct{})}
	go func() {
		defer close(f.done)
		f.value = work()
	}()
	return f
}

// within waits for the result until the work has had the given time.
func (f *future[T]) within(limit time.Duration) (value T, ready bool) {
	select {
	case <-f.done:
	case <-time.After(limit - time.Since(f.started)):
	}
	select {
	case <-f.done:
		return f.value, true
	default:
		return value, false
	}
}
