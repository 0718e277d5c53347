package main

import (
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/local-curvature/lcdc/internal/cluster"
)

// runsOnRanks is the annotation of a command that several ranks can share.
const runsOnRanks = "ranks"

func (a *app) checkRanks(cmd *cobra.Command) error {
	if a.group == nil || cmd.Annotations[runsOnRanks] != "" {
		return nil
	}
	return fmt.Errorf("%s runs in one process only\nStart it without mpirun", cmd.CommandPath())
}

// abortRanks ends the whole job after an error. The ranks cannot confer, since some may be
// waiting in another exchange. So the first rank ends the job at once, and any other speaks
// up only if that has not happened after a while, which means that the error is its own.
func (a *app) abortRanks(message string, code exitCode) {
	if a.rank != 0 {
		const grace, stagger = 3 * time.Second, 250 * time.Millisecond
		time.Sleep(grace + time.Duration(min(a.rank, 20))*stagger)
		fmt.Fprintf(os.Stderr, "rank %d: %s\n", a.rank, message)
	}
	if a.group != nil {
		cluster.Abort(int(code))
	}
}

// fromFirstRank gives every rank what the first one reads, so that only it needs the file.
func (a *app) fromFirstRank(read func() ([]byte, error)) (content []byte, err error) {
	if a.rank == 0 {
		content, err = read()
	}
	if err != nil || a.group == nil {
		return content, err
	}
	return a.group.Gather(content)[0], nil
}
