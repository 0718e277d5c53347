package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"
)

const (
	// patience is how long work that cannot be cancelled may go on after a signal.
	patience = 700 * time.Millisecond
	// echo is the time within which a second signal is taken for a copy of the first, which
	// launchers send to both a process and its group.
	echo = 200 * time.Millisecond
)

// watchSignals returns a context that Ctrl-C and SIGTERM cancel. A solve may then take its
// time to save the best point, unless a second signal comes.
func (a *app) watchSignals() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	signals, status := make(chan os.Signal, 1), a.status
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-signals
		cancel()
		a.awaitSaving(signals)
		status.Clear()
		_, _ = fmt.Fprintln(a.stderr, "interrupted")
		os.Exit(int(exitInterrupted))
	}()
	return ctx
}

func (a *app) awaitSaving(signals <-chan os.Signal) {
	first, overdue := time.Now(), time.After(patience)
	for {
		select {
		case <-signals:
			if time.Since(first) > echo {
				return
			}
		case <-overdue:
			if !a.saving.Load() {
				return
			}
		}
	}
}
