package memory

import (
	"runtime"

	"github.com/local-curvature/lcdc/internal/diagnose"
)

// Refusal is the error of a problem that cannot fit. It holds the words of a Shortage.
type Refusal string

func (r Refusal) Error() string {
	return "solving this problem needs at least " + string(r) + "\n" + Remedy
}

// leastQuestioned is the smallest allocation beside which a look at the heap takes no time.
const leastQuestioned = 1 << 19

// Claim raises a Refusal unless so many bytes can be allocated beside those in use.
func Claim(bytes int) {
	if bytes >= leastQuestioned {
		claim(float64(bytes))
	}
}

// HasRoom reports whether so many bytes fit amply, for a copy that only saves time.
func HasRoom(bytes float64) bool { return Shortage(2*(readUsage().used()+bytes)) == "" }

// Expect raises a Refusal unless so many bytes, which are to come in many parts, fit beside those in use.
func Expect(bytes float64) {
	if bytes < leastQuestioned || readUsage().isAmple(bytes) || Shortage(readUsage().used()+bytes) == "" {
		return
	}
	runtime.GC()
	if shortage := Shortage(readUsage().used() + bytes); shortage != "" {
		diagnose.Raise(Refusal(shortage))
	}
}

func claim(bytes float64) {
	// Not every vector is claimed, so a claim leaves room for several more of its size.
	const followers, mostRoom, mostGarbage = 16, 1.0 / 8, 1.0 / 32
	u := readUsage()
	if u.isAmple(bytes) {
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
