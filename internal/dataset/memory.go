package dataset

import (
	"errors"

	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/memory"
)

// withinMemory runs work that claims memory, and words a refusal as a fault of the data.
func withinMemory(work func() error) error {
	err := func() (err error) {
		defer diagnose.Catch(&err)
		return work()
	}()
	if refusal, refused := errors.AsType[memory.Refusal](err); refused && !errors.As(err, new(*Error)) {
		tooLarge := fault("the data needs at least %s", string(refusal))
		tooLarge.cause = refusal
		return tooLarge.hint("Keep fewer columns with columns=[…], or spread the rows over machines with mpirun.")
	}
	return err
}

// checkMemory refuses an allocation that cannot succeed, since Go cannot recover from one.
func checkMemory(bytes int64) error {
	return withinMemory(func() error {
		memory.ClaimData(float64(bytes))
		return nil
	})
}
