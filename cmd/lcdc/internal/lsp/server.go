// Package lsp is the language server. docs/editors.md describes what it does.
package lsp

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"io"

	"github.com/local-curvature/lcdc/dsl"
	"github.com/local-curvature/lcdc/internal/diagnose"
)

// Config is what the server takes from the command.
type Config struct {
	Version string
	// Load reads a source whose path is absolute. It may be called from several goroutines.
	Load func(context.Context, dsl.DataSource) ([]any, error)
	// Plugins is nil unless the user allows them.
	Plugins dsl.PluginOpener
}

// ErrNoShutdown says that the editor left without asking the server to shut down.
var ErrNoShutdown = errors.New("the editor left without a shutdown")

type server struct {
	Config
	sender
	ctx       context.Context
	documents map[string]*document
	shutDown  bool
}

// Serve answers an editor until it sends exit or the input ends.
func Serve(ctx context.Context, in io.Reader, out io.Writer, config Config) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	s := &server{Config: config, sender: sender{out: out}, ctx: ctx, documents: map[string]*document{}}
	for reader := bufio.NewReader(in); ; {
		body, err := readFrame(reader)
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		var m message
		if err := json.Unmarshal(body, &m); err != nil {
			s.send(object{"id": nil, "error": rpcError{parseError, err.Error()}})
		} else if m.Method == "exit" {
			break
		} else if m.Method != "" {
			s.handle(m)
		}
	}
	if !s.shutDown {
		return ErrNoShutdown
	}
	return nil
}

// params has the fields of all the methods that the server knows.
type params struct {
	TextDocument struct {
		URI, Text string
		Version   int
	}
	ContentChanges []struct {
		Range *textRange
		Text  string
	}
	Position position
}

func (s *server) handle(m message) {
	var p params
	var err error
	if m.Params != nil {
		err = json.Unmarshal(m.Params, &p)
	}
	switch {
	case m.ID == nil && err == nil:
		s.notified(m.Method, p)
	case m.ID == nil:
	case err != nil:
		s.send(object{"id": m.ID, "error": rpcError{invalidParams, err.Error()}})
	case s.shutDown:
		s.send(object{"id": m.ID, "error": rpcError{invalidRequest, "the server has shut down"}})
	default:
		s.requested(m, p)
	}
}

func (s *server) requested(m message, p params) {
	answer := func(query func(*revision, int) any) {
		var result any
		err := func() (err error) {
			defer diagnose.Catch(&err)
			if d := s.documents[p.TextDocument.URI]; d != nil {
				r := d.current
				result = query(r, r.offset(p.Position))
			}
			return nil
		}()
		if err != nil {
			s.send(object{"id": m.ID, "error": rpcError{internalError, err.Error()}})
		} else {
			s.send(object{"id": m.ID, "result": result})
		}
	}
	switch m.Method {
	case "initialize":
		const wholeText = 1
		s.send(object{"id": m.ID, "result": object{
			"serverInfo": object{"name": "lcdc", "version": s.Version},
			"capabilities": object{
				"textDocumentSync":   object{"openClose": true, "change": wholeText, "save": true},
				"hoverProvider":      true,
				"completionProvider": object{"triggerCharacters": []string{"."}},
			},
		}})
	case "shutdown":
		s.shutDown = true
		s.send(object{"id": m.ID, "result": nil})
	case "textDocument/hover":
		answer((*revision).hover)
	case "textDocument/completion":
		answer((*revision).complete)
	default:
		s.send(object{"id": m.ID, "error": rpcError{methodNotFound, "lcdc does not offer " + m.Method}})
	}
}

func (s *server) notified(method string, p params) {
	uri := p.TextDocument.URI
	switch d := s.documents[uri]; {
	case method == "textDocument/didOpen":
		if d != nil {
			d.close()
		}
		s.documents[uri] = newDocument(s, uri)
		s.documents[uri].revise(p.TextDocument.Text, p.TextDocument.Version)
	case d == nil:
	case method == "textDocument/didChange":
		content := d.current.content
		for _, change := range p.ContentChanges {
			content = content.changed(change.Range, change.Text)
		}
		d.revise(string(content), p.TextDocument.Version)
	case method == "textDocument/didSave": // The data may have changed.
		d.revise(string(d.current.content), d.current.version)
	case method == "textDocument/didClose":
		d.close()
		delete(s.documents, uri)
	}
}
