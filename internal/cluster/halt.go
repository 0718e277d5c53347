package cluster

import "github.com/local-curvature/lcdc/internal/diagnose"

// Halt stops all processes for a reason that only some have, and returns that of the lowest rank.
// The others meet ErrDrift in their next exchange, and must then call Halt with "".
func (s *Split) Halt(reason string) string {
	if s == nil {
		return reason
	}
	if reason != "" {
		despiteDrift(func() { s.Group.Max(nil) }) // matches no exchange of a computation
	}
	despiteDrift(func() {
		for _, message := range s.Group.Gather([]byte(reason)) {
			if len(message) > 0 {
				reason = string(message)
				return
			}
		}
	})
	return reason
}

func despiteDrift(exchange func()) {
	var drift error
	defer diagnose.Catch(&drift)
	exchange()
}
