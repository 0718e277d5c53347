package memory

import "github.com/local-curvature/lcdc/internal/request"

// A budget is checked against the request's own claims alone. So the outcome does not depend on the
// rest of the process, or on when the collector runs.

// budgeted returns the current request if it has a budget, and otherwise nil.
func budgeted() *request.Request {
	if r := request.Current(); r != nil && r.Budget > 0 {
		return r
	}
	return nil
}

func budgetOf(r *request.Request) Limit {
	return Limit{Bytes: float64(r.Budget), Says: "the budget allows"}
}

func taken(r *request.Request) float64 { return float64(r.Kept.Load() + r.Claimed.Load()) }

func expectWithin(r *request.Request, bytes float64) {
	if need := taken(r) + bytes; need > float64(r.Budget) {
		r.Fail(Refusal(budgetOf(r).shortOf(need)))
	}
}

// Keep counts against a budget bytes that are allocated without a claim, and held to the end of the request.
func Keep(bytes float64) {
	if r := budgeted(); r != nil {
		expectWithin(r, bytes)
		r.Kept.Add(int64(bytes))
	}
}

// EndIteration gives a budget back what has been claimed, since the next iteration replaces it.
func EndIteration() {
	if r := budgeted(); r != nil {
		r.Claimed.Store(0)
	}
}
