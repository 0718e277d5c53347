package lsp

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"net/url"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/local-curvature/lcdc/dsl"
)

// An editor has one document open in a server.
type editor struct {
	*testing.T
	sender
	incoming chan incoming
	uri      string
	text     content
	version  int
	// shown holds the diagnostics that came while it waited for something else.
	shown []incoming
}

type incoming struct {
	ID     *int
	Result json.RawMessage
	Error  *rpcError
	Params struct {
		Version     int
		Diagnostics []diagnostic
	}
}

type diagnostic struct {
	Range    textRange
	Severity int
	Message  string
}

func loadFile(ctx context.Context, source dsl.DataSource) ([]any, error) {
	source.InText = false
	return dsl.Files(ctx, "")(source)
}

func newEditor(t *testing.T, folder string, config Config) *editor {
	if config.Load == nil {
		config.Load = loadFile
	}
	folder, _ = filepath.Abs(folder)
	requests, toServer := io.Pipe()
	replies, toEditor := io.Pipe()
	uri := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(folder), "/") + "/p.lcd"}
	e := &editor{T: t, sender: sender{out: toServer}, incoming: make(chan incoming, 1000), uri: uri.String()}
	ended := make(chan error, 1)
	go func() { ended <- Serve(t.Context(), requests, toEditor, config) }()
	go func() {
		reader := bufio.NewReader(replies)
		for body, err := readFrame(reader); err == nil; body, err = readFrame(reader) {
			var m incoming
			_ = json.Unmarshal(body, &m)
			e.incoming <- m
		}
	}()
	e.ask("initialize", object{})
	e.send(object{"method": "textDocument/didOpen", "params": object{"textDocument": object{"uri": e.uri, "text": ""}}})
	t.Cleanup(func() {
		e.ask("shutdown", nil)
		if e.send(object{"method": "exit"}); <-ended != nil {
			t.Error("the server did not end in order")
		}
		_ = replies.Close()
	})
	return e
}

func (e *editor) receive() incoming {
	select {
	case m := <-e.incoming:
		return m
	case <-time.After(20 * time.Second):
		e.Fatal("the server is silent")
		return incoming{}
	}
}

func (e *editor) ask(method string, params object) incoming {
	e.send(object{"id": 1, "method": method, "params": params})
	for {
		m := e.receive()
		if m.ID != nil {
			return m
		}
		e.shown = append(e.shown, m)
	}
}

// write replaces the text.
func (e *editor) write(text string) *editor {
	e.text, e.shown = content(text), nil
	e.version++
	e.send(object{"method": "textDocument/didChange", "params": object{
		"textDocument": object{"uri": e.uri, "version": e.version}, "contentChanges": []object{{"text": text}},
	}})
	return e
}

// await returns the first diagnostics of the present text that are as wanted. Those that
// use the data may follow others that do not.
func (e *editor) await(wanted func([]diagnostic) bool) []diagnostic {
	e.Helper()
	for {
		if len(e.shown) == 0 {
			e.shown = append(e.shown, e.receive())
		}
		m := e.shown[0].Params
		if e.shown = e.shown[1:]; m.Version == e.version && wanted(m.Diagnostics) {
			return m.Diagnostics
		} else if m.Version == e.version {
			e.Logf("passing over %+v", m.Diagnostics)
		}
	}
}

func (e *editor) diagnostics() []diagnostic { return e.await(func([]diagnostic) bool { return true }) }

func (e *editor) query(method string, offset int, result any) {
	e.Helper()
	m := e.ask("textDocument/"+method, object{"textDocument": object{"uri": e.uri}, "position": e.text.position(offset)})
	if err := json.Unmarshal(m.Result, result); err != nil {
		e.Fatalf("%s at %d of %q: %v, %+v", method, offset, e.text, err, m.Error)
	}
}

// hover points at the start of the last place where a piece of the text occurs.
func (e *editor) hover(piece string) string {
	var result struct{ Contents struct{ Value string } }
	e.query("hover", strings.LastIndex(string(e.text), piece), &result)
	return result.Contents.Value
}

// hoverUntil asks again while the answer lacks something, since work on data may take a while.
func (e *editor) hoverUntil(piece, wanted string) {
	e.Helper()
	for start := time.Now(); !strings.Contains(e.hover(piece), wanted); time.Sleep(10 * time.Millisecond) {
		if time.Since(start) > 20*time.Second {
			e.Fatalf("over %s, want %q in\n%s", piece, wanted, e.hover(piece))
		}
	}
}

// completions writes a text and returns what may be inserted at its ‸.
func (e *editor) completions(text string) (inserted []string) {
	var items []struct{ TextEdit struct{ NewText string } }
	e.write(strings.Replace(text, "‸", "", 1)).query("completion", strings.Index(text, "‸"), &items)
	for _, item := range items {
		inserted = append(inserted, item.TextEdit.NewText)
	}
	return inserted
}
