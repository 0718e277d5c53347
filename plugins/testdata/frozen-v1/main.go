// This plugin speaks version 1 of the protocol with the standard library alone. Every later
// host must accept it, so never change this file.
//
// It serves the loss bowl(t, w) = w·t² with c = 2w, and a rule for exp(t) + exp(-t) with c = 2.
package main

import (
	"encoding/binary"
	"fmt"
	"io"
	"log"
	"math"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
)

var order = binary.LittleEndian

func flag(field byte) []byte { return []byte{field << 3, 1} }

func double(field byte, value float64) []byte {
	return order.AppendUint64([]byte{field<<3 | 1}, math.Float64bits(value))
}

func nested(field byte, parts ...[]byte) []byte {
	body := slices.Concat(parts...)
	return append(binary.AppendUvarint([]byte{field<<3 | 2}, uint64(len(body))), body...)
}

func text(field byte, value string) []byte { return nested(field, []byte(value)) }

func describe() []byte {
	loss := nested(1, text(1, "bowl"), text(2, "w·t²"),
		nested(3, text(1, "w"), double(2, 1), double(3, 4)),
		nested(4, flag(1), flag(4), double(6, 8)), flag(5))
	rule := nested(2, text(1, "floor"), text(2, "c = 2"), text(3, "exp(t) + exp(-t)"),
		nested(4, flag(1), flag(4)), flag(5))
	return append(loss, rule...)
}

// fields maps the number of each field that is present to its bytes, if it has any.
func fields(message []byte) map[uint64][]byte {
	found := map[uint64][]byte{}
	for len(message) > 0 {
		tag, n := binary.Uvarint(message)
		value, m := binary.Uvarint(message[n:])
		switch message = message[n:]; tag & 7 {
		case 0:
			found[tag>>3], message = []byte{}, message[m:]
		case 1:
			message = message[8:]
		case 2:
			found[tag>>3], message = message[m:][:value], message[m:][value:]
		case 5:
			message = message[4:]
		}
	}
	return found
}

func entry(vector []byte, i int) float64 {
	return math.Float64frombits(order.Uint64(vector[min(8*i, len(vector)-8):]))
}

func evaluate(message []byte) (response []byte) {
	request := fields(message)
	var outputs [4][]byte
	for i := range len(request[3]) / 8 {
		t, w := entry(request[3], i), 1.0
		if request[1] != nil {
			w = entry(request[4], i)
		}
		for k, value := range []float64{w * t * t, 2 * w * t, 2 * w, 2 * w} {
			outputs[k] = order.AppendUint64(outputs[k], math.Float64bits(value))
		}
	}
	for k, output := range outputs {
		if request[uint64(5+k)] != nil {
			response = append(response, nested(byte(1+k), output)...)
		}
	}
	return response
}

func handle(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "application/grpc")
	var response []byte
	switch r.URL.Path {
	case "/lcdc.plugin.v1.Extension/Describe":
		response = describe()
	case "/lcdc.plugin.v1.Extension/Evaluate":
		body, err := io.ReadAll(r.Body)
		if err != nil {
			return
		}
		response = evaluate(body[5:])
	default:
		w.Header().Set("Grpc-Status", "12")
		return
	}
	w.Header().Set("Trailer", "Grpc-Status")
	_, _ = w.Write(append(binary.BigEndian.AppendUint32([]byte{0}, uint32(len(response))), response...))
	w.Header().Set("Grpc-Status", "0")
}

func main() {
	if os.Getenv("LCDC_PLUGIN") != "extension" {
		log.Fatal("no host started this program")
	}
	socket := filepath.Join(os.Getenv("PLUGIN_UNIX_SOCKET_DIR"), "socket")
	listener, err := net.Listen("unix", socket)
	if err != nil {
		log.Fatal(err)
	}
	server := &http.Server{Handler: http.HandlerFunc(handle), Protocols: new(http.Protocols)}
	server.Protocols.SetUnencryptedHTTP2(true)
	go func() { log.Fatal(server.Serve(listener)) }()
	fmt.Printf("1|1|unix|%s|grpc\n", socket)
	_, _ = io.Copy(io.Discard, os.Stdin)
}
