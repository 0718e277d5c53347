package wire

// DescribeRequest is the message of this name in extension.proto, which explains all fields.
type DescribeRequest struct{}

func (*DescribeRequest) fields() []any { return nil }

// DescribeResponse lists what a plugin offers.
type DescribeResponse struct {
	Losses list[Loss]
	Rules  list[Rule]
}

func (m *DescribeResponse) fields() []any { return []any{&m.Losses, &m.Rules} }

// Loss describes a function.
type Loss struct {
	Name, Doc    string
	Parameters   list[Parameter]
	Facts        Facts
	HasCurvature bool
}

func (m *Loss) fields() []any {
	return []any{&m.Name, &m.Doc, &m.Parameters, &m.Facts, &m.HasCurvature}
}

// Parameter describes a constant argument of a loss.
type Parameter struct {
	Name     string
	Min, Max float64
}

func (m *Parameter) fields() []any { return []any{&m.Name, &m.Min, &m.Max} }

// Rule describes a rule of curvature.
type Rule struct {
	Name, Doc, Pattern string
	Facts              Facts
	HasCurvature       bool
}

func (m *Rule) fields() []any { return []any{&m.Name, &m.Doc, &m.Pattern, &m.Facts, &m.HasCurvature} }

// Facts are the claims of a loss or rule.
type Facts struct {
	Convex, Increasing, Decreasing, Nonnegative, AbsolutelyConvex bool
	Smoothness                                                    float64
}

func (m *Facts) fields() []any {
	return []any{&m.Convex, &m.Increasing, &m.Decreasing, &m.Nonnegative, &m.AbsolutelyConvex, &m.Smoothness}
}

// EvaluateRequest asks for the loss or the rule with an index. One of the two is nil.
type EvaluateRequest struct {
	Loss, Rule                                      *uint32
	T                                               []byte
	Parameters                                      [][]byte
	WantValue, WantSlope, WantSecond, WantCurvature bool
}

func (m *EvaluateRequest) fields() []any {
	return []any{&m.Loss, &m.Rule, &m.T, &m.Parameters, &m.WantValue, &m.WantSlope, &m.WantSecond, &m.WantCurvature}
}

// EvaluateResponse holds the vectors that were wanted.
type EvaluateResponse struct{ Value, Slope, Second, Curvature []byte }

func (m *EvaluateResponse) fields() []any { return []any{&m.Value, &m.Slope, &m.Second, &m.Curvature} }
