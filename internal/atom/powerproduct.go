package atom

// PowerProduct is uᵖ·v¹⁻ᵖ for 0 < p < 1. It is the perspective of tᵖ, and so shares its epigraph.
var PowerProduct = Header{
	Name: "u^p .* v^(1 - p)", Doc: "uᵖ·v¹⁻ᵖ, for u, v ≥ 0",
	Epigraph:   powerEpigraph,
	Parameters: []Parameter{{Name: "p", Allowed: Interval{0, 1}, Above: true}},
	Facts:      always(Facts{Concave: true, Monotone: Increasing, Range: Nonnegative, Positive: true, Homogeneous: true, Rough: true, Limits: Unlimited}),
}
