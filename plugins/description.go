package plugins

import (
	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/plugins/internal/wire"
)

// describe encodes all of an extension but its functions.
func describe(extension curvature.Extension) *wire.DescribeResponse {
	description := &wire.DescribeResponse{}
	for _, loss := range extension.Losses {
		description.Losses = append(description.Losses, encodeLoss(loss))
	}
	for _, rule := range extension.Rules {
		description.Rules = append(description.Rules, encodeRule(rule))
	}
	return description
}

func encodeLoss(loss curvature.Loss) *wire.Loss {
	encoded := &wire.Loss{
		Name: loss.Name, Doc: loss.Doc, Facts: encodeFacts(loss.Facts),
		HasCurvature: loss.Curvature != nil || loss.HasCurvature,
		Parameters:   encodeParameters(loss.Parameters), Kinks: loss.Kinks, Rowwise: loss.Rowwise,
	}
	for _, a := range loss.Arguments {
		encoded.Arguments = append(encoded.Arguments, &wire.Argument{Name: a.Name, Min: a.Min, Max: a.Max, Increasing: a.Increasing, Decreasing: a.Decreasing})
	}
	return encoded
}

func decodeLoss(encoded *wire.Loss) curvature.Loss {
	loss := curvature.Loss{
		Name: encoded.Name, Doc: encoded.Doc, Facts: decodeFacts(encoded.Facts),
		HasCurvature: encoded.HasCurvature,
		Parameters:   decodeParameters(encoded.Parameters), Kinks: encoded.Kinks, Rowwise: encoded.Rowwise,
	}
	for _, a := range encoded.Arguments {
		loss.Arguments = append(loss.Arguments, curvature.Argument{Name: a.Name, Min: a.Min, Max: a.Max, Increasing: a.Increasing, Decreasing: a.Decreasing})
	}
	return loss
}

func encodeParameters(parameters []curvature.Parameter) (encoded []*wire.Parameter) {
	for _, p := range parameters {
		encoded = append(encoded, &wire.Parameter{Name: p.Name, Min: p.Min, Max: p.Max, Index: p.Index})
	}
	return encoded
}

func decodeParameters(encoded []*wire.Parameter) (parameters []curvature.Parameter) {
	for _, p := range encoded {
		parameters = append(parameters, curvature.Parameter{Name: p.Name, Min: p.Min, Max: p.Max, Index: p.Index})
	}
	return parameters
}

func encodeRule(rule curvature.Rule) *wire.Rule {
	return &wire.Rule{
		Name: rule.Name, Doc: rule.Doc, Pattern: rule.Pattern, Facts: encodeFacts(rule.Facts),
		HasCurvature: rule.Curvature != nil || rule.Vectorized != nil,
		Parameters:   encodeParameters(rule.Parameters), HasDiagonal: rule.Diagonal != nil, HasRankOne: rule.RankOne != nil,
	}
}

func decodeRule(encoded *wire.Rule) curvature.Rule {
	return curvature.Rule{
		Name: encoded.Name, Doc: encoded.Doc, Pattern: encoded.Pattern, Facts: decodeFacts(encoded.Facts),
		Parameters: decodeParameters(encoded.Parameters),
	}
}

func encodeFacts(facts curvature.Facts) *wire.Facts {
	return &wire.Facts{
		Convex: facts.Convex, Increasing: facts.Increasing, Decreasing: facts.Decreasing,
		Nonnegative: facts.Nonnegative, AbsolutelyConvex: facts.AbsolutelyConvex, Smoothness: facts.Smoothness,
		Concave: facts.Concave, LeastAtZero: facts.LeastAtZero,
	}
}

func decodeFacts(facts *wire.Facts) curvature.Facts {
	return curvature.Facts{
		Convex: facts.GetConvex(), Increasing: facts.GetIncreasing(), Decreasing: facts.GetDecreasing(),
		Nonnegative: facts.GetNonnegative(), AbsolutelyConvex: facts.GetAbsolutelyConvex(), Smoothness: facts.GetSmoothness(),
		Concave: facts.GetConcave(), LeastAtZero: facts.GetLeastAtZero(),
	}
}
