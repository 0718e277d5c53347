package memory

import (
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

func TestGroupLimitsCoverParentsAndBothVersions(t *testing.T) {
	root := fstest.MapFS{
		"proc/self/cgroup": {Data: []byte("5:cpu:/other\n4:memory:/old\n0::/outer/inner\n")},
		"sys/fs/cgroup/memory/old/memory.limit_in_bytes": {Data: []byte("3000\n")},
		"sys/fs/cgroup/outer/inner/memory.max":           {Data: []byte("max\n")},
		"sys/fs/cgroup/outer/memory.max":                 {Data: []byte("2000\n")},
		"sys/fs/cgroup/other/memory.max":                 {Data: []byte("1\n")},
	}
	var got []float64
	for _, limit := range groupLimits(root) {
		got = append(got, limit.Bytes)
	}
	if !slices.Equal(got, []float64{3000, 2000}) {
		t.Errorf("the limits are %v", got)
	}
}

func TestShortageNamesTheSizeAndTheLimit(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(200e6))
	if got := Shortage(1.5e9); !strings.Contains(got, "1.5 GB") || !strings.Contains(got, "GOMEMLIMIT allows 200 MB") {
		t.Errorf("the shortage is %q", got)
	}
	if got := Shortage(100e6); got != "" {
		t.Errorf("what fits has the shortage %q", got)
	}
}
