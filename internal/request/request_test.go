package request_test

import (
	"sync/atomic"
	"testing"

	"github.com/local-curvature/lcdc/internal/parallel"
	"github.com/local-curvature/lcdc/internal/request"
)

func TestSharedWorkersWorkForTheCallersRequest(t *testing.T) {
	var strays atomic.Int64
	requests := []*request.Request{{Budget: 1}, nil, {Budget: 2}}
	requests[0].Run(func() {
		parallel.For(300, func(task int) {
			own := requests[task%len(requests)]
			own.Run(func() {
				parallel.For(8, func(int) {
					if request.Current() != own {
						strays.Add(1)
					}
				})
			})
			if request.Current() != requests[0] {
				strays.Add(1)
			}
		})
	})
	if strays.Load() > 0 || request.Current() != nil {
		t.Errorf("%d tasks worked for another request, and the last is %v", strays.Load(), request.Current())
	}
}
