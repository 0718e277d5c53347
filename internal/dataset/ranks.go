package dataset

import (
	"context"
	"encoding/json"
	"errors"
)

// An envelope carries a rank's value, or the reason that it has none.
type envelope struct {
	Value             json.RawMessage
	Fault             *Error
	Stopped, TimedOut bool
}

// exchange returns every rank's value, or the error of the first rank that has one. It is the
// only collective call in this package, so a rank that fails can answer whichever exchange
// the others have reached.
func exchange[T any](j *job, value T, err error) ([]T, error) {
	err = inFile(j.name(), err)
	if stopped := j.ctx.Err(); stopped != nil {
		err = stopped
	}
	values := []T{value}
	if j.Group != nil {
		values, err = unseal[T](j.Group.Gather(seal(value, err)))
	}
	j.failedTogether = err != nil
	return values, err
}

func seal(value any, err error) []byte {
	var e envelope
	if err != nil && !errors.As(err, &e.Fault) {
		e.Stopped, e.TimedOut = true, errors.Is(err, context.DeadlineExceeded)
	}
	// The values are integers, strings and structs of them, which always encode.
	e.Value, _ = json.Marshal(value)
	message, _ := json.Marshal(e)
	return message
}

func unseal[T any](messages [][]byte) ([]T, error) {
	envelopes := make([]envelope, len(messages))
	for rank, message := range messages {
		e := &envelopes[rank]
		switch err := json.Unmarshal(message, e); {
		case err != nil:
			return nil, err
		case e.Fault != nil:
			return nil, e.Fault
		case e.TimedOut:
			return nil, context.DeadlineExceeded
		case e.Stopped:
			return nil, context.Canceled
		}
	}
	values := make([]T, len(messages))
	for rank, e := range envelopes {
		if err := json.Unmarshal(e.Value, &values[rank]); err != nil {
			return nil, err
		}
	}
	return values, nil
}

func (j *job) place() (rank, size int) {
	if j.Group == nil {
		return 0, 1
	}
	return j.Group.Rank(), j.Group.Size()
}

// A share is the part of one file that falls to this rank: from from/whole to to/whole.
type share struct {
	file            int
	from, to, whole int64
}

// of scales the share to n bytes or rows. Neighbouring ranks agree on their boundary.
func (s share) of(n int64) (lo, hi int64) {
	scale := func(part int64) int64 { return int64(float64(part) / float64(s.whole) * float64(n)) }
	return scale(s.from), scale(s.to)
}

// shares lays the files end to end and returns this rank's stretch of them.
func (j *job) shares() []share {
	rank, size := j.place()
	// Every file has room for a boundary per rank, even an empty one or a pipe.
	weight := func(f file) int64 { return max(f.size, 1) * int64(size) }
	var total int64
	for _, f := range j.files {
		total += weight(f)
	}
	each := total / int64(size)
	lo, hi := each*int64(rank), each*int64(rank+1)
	var shares []share
	for i, f := range j.files {
		whole := weight(f)
		if from, to := max(lo, 0), min(hi, whole); from < to {
			shares = append(shares, share{i, from, to, whole})
		}
		lo, hi = lo-whole, hi-whole
	}
	return shares
}
