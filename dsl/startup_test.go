package dsl

import (
	"errors"
	"strings"
	"testing"

	"github.com/local-curvature/lcdc/curvature"
)

// slowOpener opens a plugin only once the data is loading.
type slowOpener struct {
	loading         chan struct{}
	onStart, onOpen error
}

func (o slowOpener) Start(string, string) error { return o.onStart }

func (o slowOpener) Open(string, string) (curvature.Extension, error) {
	if o.onStart != nil {
		return curvature.Extension{}, o.onStart
	}
	<-o.loading
	return curvature.Extension{}, o.onOpen
}

func TestPluginsStartWhileDataLoads(t *testing.T) {
	const source = "plugin \"slow\"\ndata b = load(\"b.csv\")\nminimize sum_squares(x - b)"
	for _, c := range []struct {
		onStart, onOpen, onLoad error
		want                    string
	}{
		{},
		{onLoad: errors.New("bad data"), want: "bad data"},
		{onOpen: errors.New("crashed"), onLoad: errors.New("bad data"), want: "crashed"},
		{onStart: errors.New("missing"), want: "missing"},
	} {
		opener := slowOpener{make(chan struct{}), c.onStart, c.onOpen}
		load := func(DataSource) ([]any, error) {
			if c.onStart != nil {
				t.Error("data is read although a plugin is missing")
			}
			close(opener.loading)
			return []any{[]float64{1, 2}}, c.onLoad
		}
		_, err := Compile(source, Options{Plugins: opener, Load: load})
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}
