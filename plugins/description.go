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
	}
	for _, p := range loss.Parameters {
		encoded.Parameters = append(encoded.Parameters, &wire.Parameter{Name: p.Name, Min: p.Min, Max: p.Max})
	}
	return encoded
}

func decodeLoss(encoded *wire.Loss) curvature.Loss {
	loss := curvature.Loss{
		Name: encoded.Name, Doc: encoded.Doc, Facts: decodeFacts(encoded.Facts),
		HasCurvature: encoded.HasCurvature,
	}
	for _, p := range encoded.Parameters {
		loss.Parameters = append(loss.Parameters, curvature.Parameter{Name: p.Name, Min: p.Min, Max: p.Max})
	}
	return loss
}

func encodeRule(rule curvature.Rule) *wire.Rule {
	return &wire.Rule{
		Name: rule.Name, Doc: rule.Doc, Pattern: rule.Pattern, Facts: encodeFacts(rule.Facts),
		HasCurvature: rule.Curvature != nil || rule.Vectorized != nil,
	}
}

func decodeRule(encoded *wire.Rule) curvature.Rule {
	return curvature.Rule{Name: encoded.Name, Doc: encoded.Doc, Pattern: encoded.Pattern, Facts: decodeFacts(encoded.Facts)}
}

func encodeFacts(facts curvature.Facts) *wire.Facts {
	return &wire.Facts{
		Convex: facts.Convex, Increasing: facts.Increasing, Decreasing: facts.Decreasing,
		Nonnegative: facts.Nonnegative, AbsolutelyConvex: facts.AbsolutelyConvex, Smoothness: facts.Smoothness,
	}
}

func decodeFacts(facts *wire.Facts) curvature.Facts {
	return curvature.Facts{
		Convex: facts.GetConvex(), Increasing: facts.GetIncreasing(), Decreasing: facts.GetDecreasing(),
		Nonnegative: facts.GetNonnegative(), AbsolutelyConvex: facts.GetAbsolutelyConvex(), Smoothness: facts.GetSmoothness(),
	}
}
