package interior

// The steps.
const (
	// toBoundary is the share of the way to the boundary that a step may go.
	toBoundary = 0.995
	// The second-order term counts in full after a predictor of at least trustedStep.
	trustedStep = 0.2
	// mostCentring is the largest share of μ that a step of the embedding aims at.
	mostCentring = 0.25
	// longestStep bounds a step of the embedding, which has no end where τ falls to 0.
	longestStep = 1e3
	// A cone keeps its least product above this share of μ.
	neighbourhood = 0.01
	// solveAccuracy is the share of μ that the linear solver may leave for each pair, in the units of the scales.
	solveAccuracy = 1e-3
	// A kink whose scale is that of an outlier has a unit of at least outlyingUnit times μ over its slope.
	outlyingUnit = 1e6
	// The scales follow the iterate after so many steps.
	followEvery = 3
	// τ is held while the predictor would change it by less than this share.
	settledTau = 0.005
	// coldShare is that of the cold start in a warm one.
	coldShare = 0.01
	// A limit that is further from the start than this, in units of μ, does not pull on it.
	farLimit = 1e4
)

// When to stop.
const (
	// mostIdle is how many steps may pass without progress.
	mostIdle = 20
	// A solve without a proof ends as converged after fewAttempts at one, and as stalled after mostAttempts.
	fewAttempts, mostAttempts = 4, 10
	// The first patientAttempts hold no multiplier at an end, and the steps after them keep μ.
	patientAttempts = 2
	// Below leastTau, the embedding is taken to have reached τ = 0.
	// Below the share leastGap of the first gap, or of 1, the gap is taken for 0.
	leastTau, leastGap = 1e-30, 1e-60
	// Up to fewForQR variables, a proof may fall back on a dense QR factor.
	fewForQR = 150
	// runaway is the growth of the squared size of the variables or the multipliers after which a
	// certificate is looked for.
	runaway = 1e4
)
