package memory

import (
	"errors"
	"runtime"
	"runtime/debug"
	"testing"

	"github.com/local-curvature/lcdc/internal/diagnose"
)

func isRefused(ask func()) bool {
	err := func() (err error) {
		defer diagnose.Catch(&err)
		ask()
		return nil
	}()
	_, refused := errors.AsType[Refusal](err)
	return refused
}

func TestLiveMemoryCountsAndGarbageDoesNot(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(200e6))
	for name, ask := range map[string]func(){"Claim": func() { Claim(120e6) }, "Expect": func() { Expect(120e6) }} {
		held := make([]byte, 100e6)
		if !isRefused(ask) {
			t.Errorf("%s allows 120 MB beside 100 MB", name)
		}
		runtime.KeepAlive(held)
		if isRefused(ask) {
			t.Errorf("%s refuses 120 MB beside garbage", name)
		}
	}
}

func TestOnlyLongArraysNeedNewAddresses(t *testing.T) {
	u, addresses := usage{mapped: 900, free: 400}, Limit{ofAddresses: true}
	got := [3]float64{u.need(10, 5, addresses), u.need(300, 5, addresses), u.need(300, 5, Limit{})}
	if want := [3]float64{515, 1200, 805}; got != want {
		t.Errorf("the needs are %v, not %v", got, want)
	}
}
