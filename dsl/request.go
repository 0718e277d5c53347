package dsl

import (
	"context"
	"errors"
	"fmt"

	"github.com/local-curvature/lcdc/ast"
	"github.com/local-curvature/lcdc/internal/diagnose"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/request"
)

// ErrMemory is wrapped by the error of a problem that needs more than Options.MemoryBudget, or without
// one, more than the process has. It is the same value as solver.ErrMemory.
var ErrMemory = memory.ErrShortage

// These are the bytes that the stages allocate, apart from vectors and matrices.
const (
	bytesPerSourceByte = 3
	// bytesPerToken is for the scanner's table of ends, and again for the parser's copy of the tokens.
	bytesPerToken = 200
	// bytesPerOperand is what the grammar takes for one, with all its levels of precedence.
	bytesPerOperand = 1200
	// bytesPerListEntry is for a list of plain numbers, which is one token.
	bytesPerListEntry = 88
	bytesPerResolved  = 500
	// bytesPerNode covers a checked node and what the calculus makes of it.
	bytesPerNode = 1000
)

// limited does the work of one request on the named text, within a context and a memory budget.
func limited[Result any](ctx context.Context, name string, budget int64, work func() Result) (result Result, err error) {
	if budget < 0 {
		return result, fmt.Errorf("the memory budget must not be negative, but it is %d", budget)
	}
	r := &request.Request{Context: ctx, Budget: budget}
	r.Run(func() {
		defer diagnose.Catch(&err)
		r.Check()
		result = work()
	})
	// A stage that tries alternatives may have taken the failure for a fault of the text.
	failure := r.Failure()
	if _, placed := errors.AsType[*ast.Diagnostic](err); failure == nil || placed && errors.Is(err, failure) {
		return result, err
	}
	var none Result
	message, hint := wordsFor(failure)
	return none, &ast.Diagnostic{File: name, Message: message, Hint: hint, Cause: failure}
}

// withinBudget is limited for a method of a compiled problem.
func withinBudget[Result any](p *Problem, work func() Result) (result Result, err error) {
	if _, err := p.Model(); err != nil {
		return result, err
	}
	return limited(context.Background(), p.unit.file.Name, p.unit.budget, work)
}

// placedAt gives a place to the failure of a request, and returns any other error as it is.
func placedAt(place diagnose.Place, err error) error {
	_, placed := errors.AsType[*ast.Diagnostic](err)
	if r := request.Current(); placed || err == nil || r == nil || !errors.Is(err, r.Failure()) {
		return err
	}
	message, hint := wordsFor(err)
	diagnostic := place.Diagnostic(hint, "%s", message)
	diagnostic.Cause = err
	return diagnostic
}

func wordsFor(failure error) (message, hint string) {
	if refusal, ok := errors.AsType[memory.Refusal](failure); ok {
		return "compiling the problem needs at least " + string(refusal), "Use smaller constants or a shorter text, or allow more memory."
	}
	return "compiling was stopped: " + failure.Error(), ""
}
