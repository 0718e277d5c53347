package memory

import (
	"io/fs"
	"math"
	"os"
	"path"
	"strconv"
	"strings"
	"syscall"
)

func systemLimits() []Limit {
	root := os.DirFS("/")
	limits := groupLimits(root)
	var info syscall.Sysinfo_t
	if syscall.Sysinfo(&info) == nil {
		limits = append(limits, Limit{Bytes: (float64(info.Totalram) + float64(info.Totalswap)) * float64(info.Unit), Says: "this machine has"})
	}
	// These leave Go what it has mapped, and the whole steps by which it can still grow beside
	// the stacks of a few more threads.
	const arena, chunk, stacks = 64 << 20, 4 << 20, 4 * 8 << 20
	for _, resource := range []struct {
		code        int
		step        float64
		field, name string
	}{{syscall.RLIMIT_AS, arena, "VmSize:", "ulimit -v leaves"}, {syscall.RLIMIT_DATA, chunk, "VmData:", "ulimit -d leaves"}} {
		var limit syscall.Rlimit
		if syscall.Getrlimit(resource.code, &limit) == nil && limit.Cur < math.MaxInt64 {
			steps := math.Floor(max(float64(limit.Cur)-statusBytes(root, resource.field)-stacks, 0) / resource.step)
			limits = append(limits, Limit{Bytes: readUsage().mapped + steps*resource.step, Says: resource.name, ofAddresses: true})
		}
	}
	return limits
}

func statusBytes(root fs.FS, field string) float64 {
	status, _ := fs.ReadFile(root, "proc/self/status")
	_, rest, _ := strings.Cut(string(status), field)
	number, _, _ := strings.Cut(rest, "kB")
	kilobytes, _ := strconv.ParseFloat(strings.TrimSpace(number), 64)
	return 1024 * kilobytes
}

// groupLimits reads those of the process's control groups and their parents, in both versions.
func groupLimits(root fs.FS) (limits []Limit) {
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		_, line, _ = strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(line, ":")
		mount, file := "sys/fs/cgroup", "memory.max"
		if strings.Contains(controllers, "memory") {
			mount, file = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
		} else if controllers != "" {
			continue
		}
		for group, more := path.Clean("/"+group), true; more; group, more = path.Dir(group), group != "/" {
			text, _ := fs.ReadFile(root, path.Join(mount, group, file))
			if bytes, err := strconv.ParseFloat(strings.TrimSpace(string(text)), 64); err == nil {
				limits = append(limits, Limit{Bytes: bytes, Says: "the control group allows"})
			}
		}
	}
	return limits
}
