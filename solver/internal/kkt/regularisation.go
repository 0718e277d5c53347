package kkt

// The two regularisations start with a product that rounding seldom spoils, and stay within limits.
const firstRegularisation, leastRegularisation, largestRegularisation = 1e-8, 1e-20, 1e-6

const ofVariables, ofRows = 0, 1

// regularisation holds the shares of the Scales that the factor adds to the two diagonals. Too much
// takes Krylov steps to remove, and too little makes the factor unstable.
type regularisation struct {
	shares [2]float64
	// steps counts those of the last solve, and blamed is the share that left it the larger residual.
	steps, blamed int
	// noisy says that rounding left more than both.
	noisy bool
	// isCoarse says that the factor alone did not give a rough solution.
	isCoarse bool
}

func newRegularisation(share float64) regularisation {
	return regularisation{shares: [2]float64{share, share}}
}

// relax lowers a share that took steps to remove.
func (r *regularisation) relax() {
	const down = 10
	if r.steps > 0 && !r.noisy {
		r.shares[r.blamed] = max(r.shares[r.blamed]/down, leastRegularisation)
	}
}

// raise makes a share larger, if it can: by preference the one that is easier to remove.
func (r *regularisation) raise() bool {
	const up = 30
	for _, k := range []int{1 - r.blamed, r.blamed} {
		if r.shares[k] < largestRegularisation {
			r.shares[k] *= up
			return true
		}
	}
	return false
}
