package lsp

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"sync"
)

// longestMessage has room for the largest problem that the compiler takes, escaped as JSON.
const longestMessage = 256 << 20

// A message is a request, or without an ID a notification.
type message struct {
	ID     json.RawMessage `json:"id"`
	Method string          `json:"method"`
	Params json.RawMessage `json:"params"`
}

type rpcError struct {
	Code    int    `json:"code"`
	Message string `json:"message"`
}

// The error codes of JSON-RPC.
const (
	parseError     = -32700
	invalidRequest = -32600
	methodNotFound = -32601
	invalidParams  = -32602
	internalError  = -32603
)

// readFrame returns the body of the next message, or io.EOF between messages.
func readFrame(in *bufio.Reader) ([]byte, error) {
	length := -1
	for {
		line, err := in.ReadSlice('\n')
		if err != nil {
			return nil, err
		}
		name, value, isHeader := strings.Cut(strings.TrimSpace(string(line)), ":")
		switch {
		case name == "" && !isHeader && length >= 0:
			body := make([]byte, length)
			_, err := io.ReadFull(in, body)
			return body, err
		case !isHeader:
			return nil, fmt.Errorf("expected the header Content-Length, but read %.40q\nlcdc lsp is for an editor to start; see docs/editors.md", line)
		case strings.EqualFold(name, "Content-Length"):
			if length, err = strconv.Atoi(strings.TrimSpace(value)); err != nil || length < 0 || length > longestMessage {
				return nil, fmt.Errorf("Content-Length must be from 0 to %d, not %.40q", longestMessage, value)
			}
		}
	}
}

// A sender writes whole messages from any goroutine.
type sender struct {
	mutex sync.Mutex
	out   io.Writer
}

// send drops errors: once the editor has gone, the input ends too.
func (s *sender) send(fields object) {
	fields["jsonrpc"] = "2.0"
	body, _ := json.Marshal(fields)
	s.mutex.Lock()
	defer s.mutex.Unlock()
	_, _ = fmt.Fprintf(s.out, "Content-Length: %d\r\n\r\n%s", len(body), body)
}

type object = map[string]any
