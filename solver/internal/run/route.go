package run

// Route names a cheaper way that Auto takes before an engine, where the structure allows it.
type Route string

// The routes.
const (
	// Direct leaves the whole solve to the engine.
	Direct              Route = ""
	RoundedKinks        Route = "rounded kinks"
	SampleScreening     Route = "screening by a sample"
	CoordinateAscent    Route = "dual coordinate ascent"
	MethodOfMultipliers Route = "method of multipliers"
	Sifting             Route = "sifting"
	SquaredHingeAscent  Route = "dual ascent for squared hinges"
)
