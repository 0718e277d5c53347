package memory

import (
	"runtime"
	"runtime/metrics"
	"sync"

	"github.com/local-curvature/lcdc/internal/diagnose"
)

// Refusal is the error of a problem that cannot fit. It holds the words of a Shortage.
type Refusal string

func (r Refusal) Error() string {
	return "solving this problem needs at least " + string(r) + "\n" + Remedy
}

// Claim raises a Refusal unless so many bytes can be allocated beside those in use.
func Claim(bytes int) {
	const leastQuestioned = 1 << 19
	if bytes >= leastQuestioned {
		claim(float64(bytes))
	}
}

// firstLimit spares the claims that are far below the limits from reading them.
var firstLimit = sync.OnceValue(func() float64 { return Tightest().Bytes })

func claim(bytes float64) {
	// Not every vector is claimed, so a claim leaves room for several more of its size.
	const followers, mostRoom, mostGarbage = 16, 1.0 / 8, 1.0 / 32
	u := readUsage()
	if most := u.mapped + bytes; most <= unquestioned || 3*most <= min(firstLimit(), u.soft) {
		return
	}
	for _, limit := range limits() {
		room := min(followers*bytes, mostRoom*limit.Bytes)
		// Garbage that is left to pile up spreads the heap over addresses that Go never gives back.
		spreads := limit.ofAddresses && u.garbage > mostGarbage*limit.Bytes
		if spreads || u.need(bytes, room, limit) > limit.Bytes {
			runtime.GC()
			u = readUsage()
		}
		if need := u.need(bytes, room, limit); need > limit.Bytes {
			diagnose.Raise(Refusal(limit.shortOf(need)))
		}
	}
}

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

// need returns what an allocation, with room beside it, brings the process to. Free addresses lie
// in pieces, so an array that is long beside their sum takes new ones.
func (u usage) need(bytes, room float64, limit Limit) float64 {
	const pieces = 4
	need := u.mapped - u.free + bytes + room
	if limit.ofAddresses && pieces*bytes > u.free {
		return max(need, u.mapped+bytes)
	}
	return need
}
