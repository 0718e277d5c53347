package parallel

import (
	"runtime"
	"sync/atomic"
	"time"
)

// Waking a sleeping thread takes about as long as a short pass, so a worker polls for its
// next job for spinTime before it exits.
const (
	spinTime      = 200 * time.Microsecond
	pollsPerYield = 2048
)

var (
	// lingering counts the polling workers that no job has been promised to.
	lingering atomic.Int32
	offers    = make(chan *job, 256)
)

// recruit hands j to a lingering worker, or else to a new one.
func recruit(j *job) {
	if claimLingering() {
		offers <- j
	} else {
		go work(j)
	}
}

func claimLingering() bool {
	for n := lingering.Load(); n > 0; n = lingering.Load() {
		if lingering.CompareAndSwap(n, n-1) {
			return true
		}
	}
	return false
}

func work(j *job) {
	for ; j != nil; j = nextJob() {
		j.client.Run(j.drain)
	}
}

// nextJob returns nil if no job comes within spinTime.
func nextJob() (j *job) {
	lingering.Add(1)
	spinUntil(func() bool {
		select {
		case j = <-offers:
		default:
		}
		return j != nil
	})
	if j != nil || claimLingering() {
		return j
	}
	return <-offers // Every lingering worker was promised a job, this one included.
}

// spinUntil polls until done reports true or spinTime has passed.
func spinUntil(done func() bool) {
	for start := time.Now(); time.Since(start) < spinTime; runtime.Gosched() {
		for range pollsPerYield {
			if done() {
				return
			}
		}
	}
}
