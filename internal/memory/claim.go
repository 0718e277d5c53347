package memory

import (
	"errors"
	"runtime"
	"slices"
	"unsafe"

	"github.com/local-curvature/lcdc/internal/request"
)

// ErrShortage is what every error for lack of memory wraps.
var ErrShortage = errors.New("not enough memory")

// Refusal is the error of a problem that cannot fit. It holds the words of a Shortage.
type Refusal string

func (r Refusal) Error() string {
	return "solving this problem needs at least " + string(r) + "\n" + Remedy
}

func (Refusal) Unwrap() error { return ErrShortage }

// leastQuestioned is the smallest allocation beside which a look at the heap takes no time.
const leastQuestioned = 1 << 19

// Not every vector is claimed, so a claim leaves room for several more of its size.
const (
	followers = 16
	leastRoom = followers * leastQuestioned
)

// mostUnquestioned bounds the small claims of a request between two looks, each of which leaves room for more.
const mostUnquestioned = 4 * leastQuestioned

// Claim raises a Refusal unless so many bytes can be allocated beside those in use. Every long stage
// allocates, so this is also where the end of a request's context is noticed.
func Claim(bytes int) {
	r := request.Current()
	r.Check()
	switch {
	case r != nil && r.Budget > 0:
		expectWithin(r, float64(bytes))
		r.Claimed.Add(int64(bytes))
	case bytes >= leastQuestioned:
		claim(float64(bytes), followers*float64(bytes))
	case r != nil && r.Claimed.Add(int64(bytes)) >= mostUnquestioned:
		r.Claimed.Store(0)
		claim(leastQuestioned, leastRoom)
	}
}

// ClaimData is Claim for the matrix of a file, which no others of its size follow.
func ClaimData(bytes float64) {
	if budgeted() != nil {
		Keep(bytes)
	} else if bytes >= leastQuestioned {
		claim(bytes, leastRoom)
	}
}

// Borrow is Claim for bytes that are soon given back, so that a budget does not add them up.
func Borrow(bytes int) {
	if r := budgeted(); r != nil {
		expectWithin(r, float64(bytes))
	} else if bytes >= leastQuestioned {
		claim(float64(bytes), followers*float64(bytes))
	}
}

// Make claims and allocates n zeros.
func Make[T any](n int) []T {
	var entry T
	Claim(n * int(unsafe.Sizeof(entry)))
	return Allocate[T](n)
}

// Allocate is Make without the claim. A long array gets huge pages, since the faults of small ones cost as much as
// twenty passes over it.
func Allocate[T any](n int) []T {
	const long = 128 << 10
	array := make([]T, n)
	if bytes := n * int(unsafe.Sizeof(array[0])); bytes >= long {
		adviseHugePages(unsafe.Pointer(&array[0]), bytes)
	}
	return array
}

// Repeat claims and allocates n copies of a value.
func Repeat[T any](value T, n int) []T {
	Claim(n * int(unsafe.Sizeof(value)))
	return slices.Repeat([]T{value}, n)
}

// Grow makes room for n more entries in a slice. If it lacks that, it claims at least twice its size.
func Grow[T any](entries []T, n int) []T {
	if len(entries)+n <= cap(entries) {
		return entries
	}
	grown := Make[T](max(len(entries)+n, 2*cap(entries)))
	return grown[:copy(grown, entries)]
}

// HasRoom reports whether so many bytes fit amply, for a copy that only saves time.
func HasRoom(bytes float64) bool {
	if r := budgeted(); r != nil {
		return 2*(taken(r)+bytes) <= float64(r.Budget)
	}
	return Shortage(2*(readUsage().used()+bytes)) == ""
}

// Expect raises a Refusal unless so many bytes, which are to come in many parts, fit beside those in use.
func Expect(bytes float64) {
	if r := budgeted(); r != nil {
		expectWithin(r, bytes)
		return
	}
	if bytes < leastQuestioned || readUsage().isAmple(bytes) || Shortage(readUsage().used()+bytes) == "" {
		return
	}
	runtime.GC()
	if shortage := Shortage(readUsage().used() + bytes); shortage != "" {
		request.Current().Fail(Refusal(shortage))
	}
}

func claim(bytes, spare float64) {
	const mostRoom, mostGarbage = 1.0 / 8, 1.0 / 32
	u := readUsage()
	if u.isAmple(bytes) {
		return
	}
	for _, limit := range limits() {
		room := min(spare, mostRoom*limit.Bytes)
		// Garbage that is left to pile up spreads the heap over addresses that Go never gives back.
		spreads := limit.ofAddresses && u.garbage > mostGarbage*limit.Bytes
		if spreads || u.need(bytes, room, limit) > limit.Bytes {
			runtime.GC()
			u = readUsage()
		}
		if need := u.need(bytes, room, limit); need > limit.Bytes {
			request.Current().Fail(Refusal(limit.shortOf(need)))
		}
	}
}
