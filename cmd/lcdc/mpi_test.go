//go:build mpi && unix

package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

// onRanks starts a program on several ranks, with all traffic on this machine.
func onRanks(t *testing.T, ranks int, args ...string) *process {
	t.Helper()
	launcher := []string{"mpirun", "--oversubscribe", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo", "-n", strconv.Itoa(ranks)}
	if os.Geteuid() == 0 {
		launcher = append(launcher, "--allow-run-as-root")
	}
	// Launchers that start together must not share a session folder, and its path must be short.
	session, err := os.MkdirTemp("", "mpi")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(session) })
	p := newProcess(t, append(launcher, args...)...)
	p.Env = append(os.Environ(), "TMPDIR="+session)
	return p.start(t)
}

// solveOnRanks returns the JSON of a successful solve, which is invalid if several ranks print.
func solveOnRanks(t *testing.T, ranks int, args ...string) string {
	t.Helper()
	return onRanks(t, ranks, append([]string{"lcdc", "solve", "--json", "--threads", "1"}, args...)...).expect(t, 0).stdout.String()
}

func checkRanksAgree(t *testing.T, counts []int, path string, args ...string) {
	t.Helper()
	alone := newProcess(t, append([]string{"lcdc", "solve", "--json"}, args...)...).start(t).expect(t, 0)
	want := numberIn(t, alone.stdout.String(), path)
	for _, ranks := range counts {
		if got := numberIn(t, solveOnRanks(t, ranks, args...), path); !within(got, want, 2e-8) {
			t.Errorf("%d ranks reach %.15g, and one process %.15g", ranks, got, want)
		}
	}
}

func TestRanksReachTheSameOptimum(t *testing.T) {
	t.Parallel()
	data := map[string][]string{
		"dense":  {"--data", "A,b=" + examplePath(t, "data/houses.csv"), "--target", "price"},
		"sparse": {"--data", "A,b=" + examplePath(t, "data/wide.libsvm")},
	}
	for storage, flags := range data {
		for name, penalty := range map[string]string{"smooth": "sum_squares(x)", "L1": "norm(x, 1)"} {
			t.Run(storage+" "+name, func(t *testing.T) {
				problem := saveFile(t, "p.lcd", "minimize mean(square(A*x - b)) + 0.1*"+penalty)
				checkRanksAgree(t, []int{1, 2, 3}, "objective", append([]string{problem}, flags...)...)
			})
		}
	}
}

func TestEveryMethodRunsOnRanks(t *testing.T) {
	t.Parallel()
	problem := saveFile(t, "p.lcd", "minimize mean(huber(A*x - b, 1)) + 0.1*sum_squares(x)")
	for _, method := range methodNames() {
		t.Run(method, func(t *testing.T) {
			checkRanksAgree(t, []int{2}, "objective", problem, "--data", "A,b="+examplePath(t, "data/wide.libsvm"), "--method", method)
		})
	}
}

func TestRanksShareEveryKindOfProblem(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"ridge", "weighted", "nnls", "svm", "policies", "portfolio"} {
		t.Run(name, func(t *testing.T) { checkRanksAgree(t, []int{3}, "objective", examplePath(t, name+".lcd")) })
	}
	t.Run("a constraint for each row", func(t *testing.T) {
		problem := saveFile(t, "p.lcd", "var w[], c\nlet r = A*w + c - b\nminimize mean(r^2)\nsubject to r >= 0, size: norm(w) <= 5")
		checkRanksAgree(t, []int{3}, "objective", problem, "--data", "A,b="+examplePath(t, "data/houses.csv"), "--target", "price")
	})
	t.Run("the levels of a start", func(t *testing.T) {
		start := saveFile(t, "r.json", `{"variables": {"x": [1, 2, 3]}, "columns": {"A": ["k=b", "k=c", "v"]},
			"factors": {"A": [{"column": "k", "levels": ["a", "b", "c"], "baseline": "a"}]}}`)
		problem := saveFile(t, "p.lcd", `data A, b = load("d.csv", target="y", categorical="auto")
			minimize sum_squares(A*x - b) + sum_squares(x)`)
		checkRanksAgree(t, []int{2}, "objective", problem, "--x0", start, "--data", "A,b="+saveFile(t, "d.csv", "k,v,y\nc,1,2\nc,2,3\na,3,5\n"))
	})
	t.Run("sweep", func(t *testing.T) {
		checkRanksAgree(t, []int{2}, "results.2.objective", examplePath(t, "lasso.lcd"), "--sweep", "lambda=1:0.01:3")
	})
	t.Run("whole files and a rank without rows", func(t *testing.T) {
		checkRanksAgree(t, []int{3}, "objective", saveFile(t, "p.lcd", "minimize sum_squares(A*x - b) + sum_squares(s .* x)"),
			"--data", "A="+saveFile(t, "A.csv", "1,2,3\n4,5,7\n"), "--data", "b="+saveFile(t, "b.csv", "1\n2\n"), "--data", "s="+saveFile(t, "s.csv", "1,2,3\n"))
	})
	t.Run("semidefinite matrices beside split data", func(t *testing.T) {
		const fit = "var X[5, 5] symmetric\nminimize mean(huber(A*X[:, 1] - b, 10)) + trace(X)"
		for _, rest := range []string{"\nsubject to X >> 0", " - log_det(X)", " + norm(X, \"nuclear\") + lambda_max(X)\nsubject to diag(X) >= 1"} {
			checkRanksAgree(t, []int{2}, "objective", saveFile(t, "p.lcd", fit+rest), "--data", "A,b="+examplePath(t, "data/houses.csv"), "--target", "price")
		}
	})
	t.Run("a spectral function of split rows", func(t *testing.T) {
		for _, term := range []string{`norm(A*W, "nuclear")`, "lambda_max(A'*diag(A*W[:, 1])*A)"} {
			problem := saveFile(t, "p.lcd", "var W[5, 5]\nminimize sum(b) + "+term)
			p := onRanks(t, 2, "lcdc", "solve", problem, "--data", "A,b="+examplePath(t, "data/houses.csv"), "--target", "price").expect(t, 2)
			if !strings.Contains(p.stderr.String(), "cannot be split by rows") {
				t.Errorf("it says %s", &p.stderr)
			}
		}
	})
	t.Run("a whole matrix beside split data", func(t *testing.T) {
		checkRanksAgree(t, []int{2}, "objective", saveFile(t, "p.lcd", "minimize sum_squares(A*x - b) + quad_form(x, Q)"),
			"--data", "A,b="+saveFile(t, "d.libsvm", "1 1:2\n2 2:1\n4 1:1 2:1\n"), "--data", "Q="+saveFile(t, "Q.csv", "2,1\n1,2\n"))
	})
}

// The second rank hides features of its processor. The job must give the very bits that it
// gives when both ranks lack them.
func TestUnlikeRanksAgree(t *testing.T) {
	t.Parallel()
	if runtime.GOARCH != "amd64" {
		t.Skip("only amd64 has several kinds of kernels")
	}
	smooth := saveFile(t, "p.lcd", "minimize mean(logistic(A*x - b)) + 0.01*sum_squares(x) + sum(pos(x + 1)^2.5)")
	for _, lacking := range []string{"cpu.avx512f=off", "cpu.avx2=off", "cpu.fma=off"} {
		for name, args := range map[string][]string{
			"svm":  {examplePath(t, "svm.lcd")},
			"lcd2": {smooth, "--data", "A,b=" + examplePath(t, "data/wide.libsvm"), "--method", "lcd2"},
		} {
			t.Run(lacking+" "+name, func(t *testing.T) {
				solve := func(fromRank string) (variables, proof any) {
					script := `[ $OMPI_COMM_WORLD_RANK -lt $0 ] || export GODEBUG=$1; shift; exec lcdc solve --json --threads $((1 + OMPI_COMM_WORLD_RANK)) "$@"`
					p := onRanks(t, 2, append([]string{"sh", "-c", script, fromRank, lacking}, args...)...).expect(t, 0)
					var result map[string]any
					if err := json.Unmarshal(p.stdout.Bytes(), &result); err != nil || result["variables"] == nil {
						t.Fatalf("%v in %s", err, &p.stdout)
					}
					return result["variables"], result["gap"]
				}
				mixed, mixedGap := solve("1")
				if alike, gap := solve("0"); !reflect.DeepEqual(mixed, alike) || mixedGap != gap {
					t.Errorf("unlike ranks give %v with the gap %v, and like ones %v with %v", mixed, mixedGap, alike, gap)
				}
			})
		}
	}
}

func TestRanksThatDriftEndInAnError(t *testing.T) {
	t.Parallel()
	p := onRanks(t, 2, "sh", "-c", `exec lcdc solve "$0" --set lambda=0.1$OMPI_COMM_WORLD_RANK`, examplePath(t, "ridge.lcd")).expect(t, 3)
	if !strings.Contains(p.stderr.String(), "drifted apart") || strings.Contains(p.stdout.String(), "optimal") {
		t.Errorf("it says %s%s", &p.stdout, &p.stderr)
	}
}

func TestAnErrorEndsAllRanks(t *testing.T) {
	t.Parallel()
	lasso, folder := examplePath(t, "lasso.lcd"), t.TempDir()
	sound := saveFile(t, "sound.libsvm", "1 1:1\n2 1:3\n")
	malformed := saveFile(t, "bad.libsvm", strings.Repeat("1 1:2 2:3\n", 299)+"1 1:oops\n")
	for name, c := range map[string]struct {
		args []string
		code int
		says string
	}{
		"malformed row on the last rank": {[]string{"solve", lasso, "--data", "A,b=" + malformed}, 2, "bad.libsvm:300:"},
		"unwritable output":              {[]string{"solve", lasso, "--out", filepath.Join(folder, "none", "r.json")}, 3, "cannot write"},
		"output over the data":           {[]string{"solve", lasso, "--data", "A,b=" + sound, "--out", sound}, 2, "would overwrite"},
		"missing problem":                {[]string{"solve", filepath.Join(folder, "none.lcd")}, 2, "cannot read the problem file"},
		"start of another problem":       {[]string{"solve", lasso, "--x0", saveFile(t, "x0.json", `{"variables": {"x": [1]}}`)}, 2, "x has length 1"},
		"command for one process":        {[]string{"explain", lasso}, 2, "one process only"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := onRanks(t, 3, append([]string{"lcdc"}, c.args...)...).expect(t, c.code)
			if strings.Count(p.stderr.String(), c.says) != 1 || p.stdout.Len() > 0 {
				t.Errorf("want %q once and no result, got\n%s%s", c.says, &p.stdout, &p.stderr)
			}
		})
	}
}

func TestAnErrorOfOneRankAloneIsShown(t *testing.T) {
	t.Parallel()
	p := onRanks(t, 2, "sh", "-c", `exec lcdc solve "$0" --threads $((1 - 2*OMPI_COMM_WORLD_RANK))`, examplePath(t, "cubic.lcd"))
	if said := p.expect(t, 2).stderr.String(); !strings.Contains(said, "rank 1: --threads must be") {
		t.Errorf("it says %s", said)
	}
}

func TestTimeoutStopsAllRanks(t *testing.T) {
	t.Parallel()
	p := onRanks(t, 2, slices.Concat([]string{"lcdc", "solve", examplePath(t, "cubic.lcd"), "--timeout", "50ms"}, endless)...)
	if printed := p.expect(t, 1).stdout.String(); strings.Count(printed, "time_limit") != 1 {
		t.Errorf("it prints %s", printed)
	}
}

func TestSolveResumesAfterALostRank(t *testing.T) {
	t.Parallel()
	folder, cubic := t.TempDir(), examplePath(t, "cubic.lcd")
	checkpoint := filepath.Join(folder, "checkpoint.json")
	leavePID := []string{"sh", "-c", `echo $$ >"$0/rank$OMPI_COMM_WORLD_RANK" && exec "$@"`, folder}
	p := onRanks(t, 2, slices.Concat(leavePID, []string{"lcdc", "solve", cubic, "--checkpoint", checkpoint}, endless)...)
	awaitCheckpoint(t, checkpoint, 1)
	var pid int
	if _, err := fmt.Sscan(readText(t, filepath.Join(folder, "rank1")), &pid); err != nil {
		t.Fatal(err)
	}
	if err := syscall.Kill(pid, syscall.SIGKILL); err != nil {
		t.Fatal(err)
	}
	p.expect(t, 128+int(syscall.SIGKILL))

	saved, trace := numberIn(t, readText(t, checkpoint), "objective"), filepath.Join(folder, "trace.csv")
	resumed := solveOnRanks(t, 3, cubic, "--x0", checkpoint, "--checkpoint", checkpoint, "--trace", trace)
	var first float64
	if _, err := fmt.Sscanf(strings.Split(readText(t, trace), "\n")[1], "0,%g,", &first); err != nil || !within(first, saved, 1e-10) {
		t.Errorf("the solve resumes at %v (%v), but the checkpoint has %v", first, err, saved)
	}
	if got := numberIn(t, resumed, "objective"); !within(got, cubicOptimum, 1e-8) {
		t.Errorf("the resumed solve reaches %v", got)
	}
}
