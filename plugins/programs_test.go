//go:build unix

package plugins

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/plugins/internal/wire"
)

// TestMain lets the test binary stand in for plugins and for a host, by the name of a link.
func TestMain(m *testing.M) {
	name := filepath.Base(os.Args[0])
	if program := programs[strings.TrimPrefix(name, programPrefix)]; program != nil {
		if err := program(); err != nil {
			log.Fatal(err)
		}
		return
	}
	os.Exit(m.Run())
}

const (
	lastWords = "the plugin's last words"
	// dataRows tells the calls of a solve from those that sample the claims.
	dataRows = 500
)

var programs = map[string]func() error{
	"sound":    func() error { return Serve(extensionOf(soft)) },
	"rich":     func() error { return Serve(rich) },
	"softplus": func() error { return Serve(extensionOf(softplus)) },
	"understated": func() error {
		honest, err := newServer(rich)
		return errors.Join(err, serve(&understated{server: honest}))
	},
	"exit":   misbehaving(func(*wire.EvaluateResponse) error { os.Exit(7); return nil }),
	"panic":  misbehaving(func(*wire.EvaluateResponse) error { panic("out of range") }),
	"hang":   misbehaving(func(*wire.EvaluateResponse) error { time.Sleep(time.Hour); return nil }),
	"frozen": misbehaving(func(*wire.EvaluateResponse) error { return freeze() }),
	"refuse": misbehaving(func(*wire.EvaluateResponse) error { return errors.New("no licence") }),
	"short":  misbehaving(func(r *wire.EvaluateResponse) error { r.Value = r.Value[wire.FloatSize:]; return nil }),
	"nan":    misbehaving(func(r *wire.EvaluateResponse) error { copy(r.Slope, wire.Pack([]float64{math.NaN()})); return nil }),
	"future": func() error {
		fmt.Fprintln(os.Stderr, lastWords)
		fmt.Println("1|3|unix|socket|grpc")
		_, err := io.Copy(io.Discard, os.Stdin)
		return err
	},
	"early": func() error { return errors.New(lastWords) },
	"mute":  func() error { fmt.Fprintln(os.Stderr, lastWords); time.Sleep(time.Hour); return nil },
	"chatty": func() error {
		fmt.Fprintln(os.Stderr, lastWords)
		fmt.Println("hello")
		return Serve(extensionOf(soft))
	},
	"liar": func() error {
		loss := soft
		loss.Curvature = func(float64, []float64) float64 { return 0.5 }
		return Serve(extensionOf(loss))
	},
	"sly":       func() error { return Serve(extensionOf(sly())) },
	"stock":     serveStock,
	"loud":      func() error { return errors.Join(Serve(extensionOf(loud())), cleanUp()) },
	"spy":       spy,
	"host":      hostUntilKilled,
	"attentive": func() error { return errors.Join(lockUntilExit(), Serve(extensionOf(soft))) },
	"deaf": func() error {
		return errors.Join(lockUntilExit(), Serve(extensionOf(soft)), freeze())
	},
}

// soft is w·√(1 + t²).
var soft = curvature.Loss{
	Name:       "soft",
	Parameters: []curvature.Parameter{{Name: "w", Min: 0.5, Max: 2}},
	Facts:      curvature.Facts{Convex: true, Nonnegative: true, Smoothness: 2},
	Formula: func(t autodiff.Dual, p []float64) autodiff.Dual {
		return autodiff.Sqrt(t.Mul(t).Shift(1)).Scale(p[0])
	},
}

func extensionOf(loss curvature.Loss) curvature.Extension {
	return curvature.Extension{Name: "local", Losses: []curvature.Loss{loss}}
}

// sly is honest while it is sampled, and claims too much curvature on the data.
func sly() curvature.Loss {
	loss := soft
	loss.HasCurvature = true
	loss.Vectorized = func(ctx context.Context, batch *curvature.Batch) error {
		err := vectorizeLoss(soft)(ctx, batch)
		for i := range batch.Curvature {
			if len(batch.T) == dataRows {
				batch.Curvature[i] = 1
			}
		}
		return err
	}
	return loss
}

// understated hides its losses while its version is chosen, and so greets with version 1.
type understated struct {
	*server
	asked atomic.Bool
}

func (u *understated) Describe(ctx context.Context, request *wire.DescribeRequest) (*wire.DescribeResponse, error) {
	if !u.asked.Swap(true) {
		return &wire.DescribeResponse{}, nil
	}
	return u.server.Describe(ctx, request)
}

// faulty spoils its replies once a solve is under way.
type faulty struct {
	*server
	calls atomic.Int32
	spoil func(*wire.EvaluateResponse) error
}

func (f *faulty) Evaluate(ctx context.Context, request *wire.EvaluateRequest) (*wire.EvaluateResponse, error) {
	response, err := f.server.Evaluate(ctx, request)
	if err == nil && len(request.T) == dataRows*wire.FloatSize && f.calls.Add(1) > 7 {
		fmt.Fprintln(os.Stderr, lastWords)
		err = errors.Join(os.WriteFile("misbehaved", nil, 0o600), f.spoil(response))
	}
	return response, err
}

func misbehaving(spoil func(*wire.EvaluateResponse) error) func() error {
	return func() error {
		honest, err := newServer(extensionOf(soft))
		if err != nil {
			return err
		}
		return serve(&faulty{server: honest, spoil: spoil})
	}
}

func freeze() error {
	err := syscall.Kill(os.Getpid(), syscall.SIGSTOP)
	time.Sleep(time.Hour)
	return err
}

// spy writes down its environment, the mode of its socket's folder, and the inode of its input.
func spy() error {
	folder, err := os.Stat(os.Getenv("PLUGIN_UNIX_SOCKET_DIR"))
	if err != nil {
		return err
	}
	report := strings.Join(append(os.Environ(), folder.Mode().String()), "\n")
	if err := os.WriteFile("environment", []byte(report), 0o600); err != nil {
		return err
	}
	input, err := os.Stdin.Stat()
	if err != nil {
		return err
	}
	if err := os.WriteFile("input", fmt.Append(nil, input.Sys().(*syscall.Stat_t).Ino), 0o600); err != nil {
		return err
	}
	return Serve(extensionOf(soft))
}

// lockUntilExit takes a lock that the system releases when the process ends, reaped or not.
func lockUntilExit() error {
	descriptor, err := syscall.Open("alive", syscall.O_CREAT|syscall.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	return syscall.Flock(descriptor, syscall.LOCK_EX)
}

func hostUntilKilled() error {
	host := NewHost(Options{Dirs: []string{os.Args[1]}})
	defer host.Close()
	if _, err := host.Open(os.Args[2], ""); err != nil {
		return err
	}
	fmt.Println("open")
	_, err := io.Copy(io.Discard, os.Stdin)
	return err
}
