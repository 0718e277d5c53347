package memory

import (
	"runtime/metrics"
	"sync"
)

// usage is the bytes that Go has mapped, those of them that are free, those allocated since the
// last collection, and the collector's limit.
type usage struct{ mapped, free, garbage, soft float64 }

func readUsage() usage {
	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"},
		{Name: "/memory/classes/heap/free:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
		{Name: "/memory/classes/heap/objects:bytes"},
		{Name: "/gc/heap/live:bytes"},
		{Name: "/gc/gomemlimit:bytes"},
	}
	metrics.Read(samples)
	at := func(i int) float64 { return float64(samples[i].Value.Uint64()) }
	return usage{mapped: at(0), free: at(1) + at(2), garbage: at(3) - at(4), soft: at(5)}
}

func (u usage) used() float64 { return u.mapped - u.free }

var firstLimit = sync.OnceValue(func() float64 { return Tightest().Bytes })

// isAmple reports whether the bytes leave the process so far below its limits that they need not be read again.
func (u usage) isAmple(bytes float64) bool {
	return 3*(u.mapped+bytes) <= min(firstLimit(), u.soft)
}

// need returns what an allocation, with room beside it, brings the process to. Free addresses lie
// in pieces, so an array that is long beside their sum takes new ones.
func (u usage) need(bytes, room float64, limit Limit) float64 {
	const pieces = 4
	need := u.used() + bytes + room
	if limit.ofAddresses && pieces*bytes > u.free {
		return max(need, u.mapped+bytes)
	}
	return need
}
