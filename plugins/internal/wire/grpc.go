package wire

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/url"
	"slices"
	"sync"
)

// A unary call of gRPC is an HTTP/2 POST. Each side sends a flag for compression, a length and one
// message, and the status follows in the trailers.

const (
	servicePath = "/lcdc.plugin.v1.Extension/"
	contentType = "application/grpc"
	prefixBytes = 5
	// longestMessage is far above what a call needs, and stops a wild length from filling the memory.
	longestMessage = 256 << 20

	statusOK, statusUnknown, statusUnimplemented = "0", "2", "12"
)

// wholeMessages lets a message travel in few frames, without waiting for acknowledgements.
var wholeMessages = &http.HTTP2Config{MaxReadFrameSize: 1 << 20, MaxReceiveBufferPerConnection: 4<<20 - 1, MaxReceiveBufferPerStream: 4<<20 - 1}

// roomy lets a Unix socket take more of a message at once, so that the two sides wake each other less.
func roomy(connection net.Conn, err error) (net.Conn, error) {
	if socket, ok := connection.(*net.UnixConn); ok {
		_ = socket.SetWriteBuffer(wholeMessages.MaxReceiveBufferPerStream) // The system may grant less.
	}
	return connection, err
}

type roomyListener struct{ net.Listener }

func (l roomyListener) Accept() (net.Conn, error) { return roomy(l.Listener.Accept()) }

func onlyHTTP2(secure bool) *http.Protocols {
	var protocols http.Protocols
	protocols.SetHTTP2(secure)
	protocols.SetUnencryptedHTTP2(!secure)
	return &protocols
}

// buffers are kept between calls, since page faults would cost more than the rest of a call.
type buffers struct{ out, in []byte }

var pool = sync.Pool{New: func() any { return new(buffers) }}

func (b *buffers) frame(m Message) []byte {
	b.out = appendMessage(append(b.out[:0], make([]byte, prefixBytes)...), m)
	binary.BigEndian.PutUint32(b.out[1:], uint32(len(b.out)-prefixBytes))
	return b.out
}

// A CallError is the fault of a plugin that can still be reached.
type CallError string

func (e CallError) Error() string { return string(e) }

// read takes a message from a body. It returns io.EOF if there is none.
func (b *buffers) read(body io.Reader, m Message) error {
	var prefix [prefixBytes]byte
	if _, err := io.ReadFull(body, prefix[:]); err != nil {
		return err
	}
	length := binary.BigEndian.Uint32(prefix[1:])
	if prefix[0] != 0 || length > longestMessage {
		return CallError(fmt.Sprintf("a message that is compressed, or longer than %d MiB", longestMessage>>20))
	}
	b.in = slices.Grow(b.in[:0], int(length))[:length]
	if _, err := io.ReadFull(body, b.in); err != nil {
		return err
	}
	if err := parseMessage(b.in, m); err != nil {
		return CallError("a malformed message: " + err.Error())
	}
	return nil
}

// A Client calls a plugin over one connection, from any number of goroutines.
type Client struct {
	connection *http.ClientConn
	scheme     string
}

// Dial connects to a plugin, in the clear if config is nil.
func Dial(ctx context.Context, network, address string, config *tls.Config) (*Client, error) {
	transport := &http.Transport{
		Protocols: onlyHTTP2(config != nil), HTTP2: wholeMessages, TLSClientConfig: config, DisableCompression: true,
		DialContext: func(ctx context.Context, _, _ string) (net.Conn, error) {
			return roomy(new(net.Dialer).DialContext(ctx, network, address))
		},
	}
	c, err := &Client{scheme: "http"}, error(nil)
	if config != nil {
		c.scheme = "https"
	}
	c.connection, err = transport.NewClientConn(ctx, c.scheme, "localhost:0")
	return c, err
}

// Close breaks off all calls.
func (c *Client) Close() { _ = c.connection.Close() }

// Describe asks what the plugin offers.
func (c *Client) Describe(ctx context.Context) (*DescribeResponse, error) {
	response := new(DescribeResponse)
	return response, c.call(ctx, "Describe", new(buffers), &DescribeRequest{}, response)
}

// Evaluate passes the response to use, and then reuses its memory.
func (c *Client) Evaluate(ctx context.Context, request *EvaluateRequest, use func(*EvaluateResponse)) error {
	b, response := pool.Get().(*buffers), new(EvaluateResponse)
	if err := c.call(ctx, "Evaluate", b, request, response); err != nil {
		return err // The connection may still be reading the buffers.
	}
	use(response)
	pool.Put(b)
	return nil
}

func (c *Client) call(ctx context.Context, method string, b *buffers, request, response Message) error {
	post, err := http.NewRequestWithContext(ctx, http.MethodPost, c.scheme+"://localhost"+servicePath+method, bytes.NewReader(b.frame(request)))
	if err != nil {
		return err
	}
	post.Header = http.Header{"Content-Type": {contentType}, "Te": {"trailers"}}
	reply, err := c.connection.RoundTrip(post)
	if err != nil {
		return err
	}
	defer func() { _ = reply.Body.Close() }()
	if reply.StatusCode != http.StatusOK {
		return CallError("the HTTP status " + reply.Status)
	}
	err = b.read(reply.Body, response)
	empty := errors.Is(err, io.EOF)
	if err == nil {
		_, err = io.Copy(io.Discard, reply.Body) // up to the trailers
	}
	// A reply without a message may have its status among the headers.
	field := func(name string) string { return cmp.Or(reply.Trailer.Get(name), reply.Header.Get(name)) }
	switch status := field("Grpc-Status"); {
	case err != nil && !empty:
		return err
	case status != statusOK && status != "":
		message, _ := url.PathUnescape(field("Grpc-Message"))
		return CallError(cmp.Or(message, field("Grpc-Message"), "the gRPC status "+status))
	case empty || status == "":
		return CallError("a reply without a message or a status")
	}
	return nil
}

// Extension is the service that a plugin offers.
type Extension interface {
	Describe() *DescribeResponse
	Evaluate(context.Context, *EvaluateRequest) (*EvaluateResponse, error)
}

// Serve answers calls until the listener is closed, in the clear if config is nil.
func Serve(listener net.Listener, config *tls.Config, extension Extension) error {
	server := &http.Server{
		Protocols: onlyHTTP2(config != nil), HTTP2: wholeMessages, TLSConfig: config, ErrorLog: log.New(io.Discard, "", 0),
		Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { answer(w, r, extension) }),
	}
	if config != nil {
		return server.ServeTLS(listener, "", "")
	}
	return server.Serve(roomyListener{listener})
}

func answer(w http.ResponseWriter, r *http.Request, extension Extension) {
	b := pool.Get().(*buffers)
	defer pool.Put(b)
	var response Message
	var err error
	status := statusUnknown
	switch r.URL.Path {
	case servicePath + "Describe":
		response, err = extension.Describe(), b.read(r.Body, &DescribeRequest{})
	case servicePath + "Evaluate":
		request := new(EvaluateRequest)
		if err = b.read(r.Body, request); err == nil {
			// On a goroutine of its own, a panic ends the plugin. net/http would swallow it.
			var running sync.WaitGroup
			running.Go(func() { response, err = extension.Evaluate(r.Context(), request) })
			running.Wait()
		}
	default:
		status, err = statusUnimplemented, errors.New("unknown service")
	}
	w.Header().Set("Content-Type", contentType)
	if err != nil {
		w.Header().Set("Grpc-Status", status)
		w.Header().Set("Grpc-Message", url.PathEscape(err.Error()))
		return
	}
	_, _ = w.Write(b.frame(response))
	w.Header().Set(http.TrailerPrefix+"Grpc-Status", statusOK)
}
