package lazy

import "testing"

func TestAValueIsComputedUntilThatSucceeds(t *testing.T) {
	calls := 0
	value := Value(func() int {
		if calls++; calls == 1 {
			panic("refused")
		}
		return calls
	})
	func() {
		defer func() { _ = recover() }()
		value()
	}()
	if first, second := value(), value(); first != 2 || second != 2 {
		t.Errorf("got %d and %d", first, second)
	}
}
