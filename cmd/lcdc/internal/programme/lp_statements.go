package programme

import (
	"math"
	"slices"
	"strings"
)

// lpSum is the value of some terms: linear·x + ½xᵀ·hessian·x + constant. Its entries are sorted.
type lpSum struct {
	linear, hessian []Entry
	constant        float64
	hasVariables    bool
}

// lpLimits are the limits that a statement sets.
type lpLimits struct {
	lower, upper       float64
	hasLower, hasUpper bool
}

func (r *lpReader) readObjective(s *lpStatement) error {
	if len(s.Comparisons) > 0 {
		return withHint(faultAt(s.Comparisons[0].Terms[0].Pos.Line, "the objective holds a comparison"), "Constraints follow a line Subject To.")
	}
	sum, err := r.sum(s.First)
	if err != nil {
		return err
	}
	if math.IsInf(sum.constant, 0) {
		return faultAt(s.Pos.Line, "the constant of the objective must be finite")
	}
	for _, e := range sum.linear {
		r.Columns[e.Column].Cost = e.Value
	}
	r.Constant, r.Hessian = sum.constant, sum.hessian
	return nil
}

func (r *lpReader) readConstraint(s *lpStatement) error {
	line := s.Pos.Line
	sum, limits, err := r.comparison(s)
	if err != nil {
		return err
	}
	if first := r.rowLines[s.Label]; first > 0 {
		return faultAt(line, "there is already a row named %s, on line %d", quoted(s.Label), first)
	}
	if s.Label != "" {
		r.rowLines[s.Label] = line
	}
	for _, e := range sum.linear {
		e.Row = int32(len(r.Rows))
		r.Entries = append(r.Entries, e)
	}
	row := Row{Name: s.Label, Lower: decimalSum(limits.lower, -sum.constant), Upper: decimalSum(limits.upper, -sum.constant), Hessian: sum.hessian, Line: line}
	r.Rows = append(r.Rows, row)
	return checkLimits(row.Name, row.Lower, row.Upper, line)
}

func (r *lpReader) readBound(s *lpStatement) error {
	sum, limits, err := r.comparison(s)
	if err != nil {
		return err
	}
	if len(sum.linear) != 1 || sum.linear[0].Value != 1 || len(sum.hessian) > 0 || sum.constant != 0 {
		return withHint(faultAt(s.Pos.Line, "a bound compares one variable, without a coefficient, with a number"), "Put anything else under Subject To.")
	}
	return r.setBounds(int(sum.linear[0].Column), limits, s.Pos.Line)
}

func (r *lpReader) setBounds(j int, limits lpLimits, line int) error {
	column := &r.Columns[j]
	if limits.hasLower {
		column.Lower, r.lowerGiven[j] = limits.lower, true
	}
	if limits.hasUpper {
		column.Upper = limits.upper
	}
	return checkLimits(column.Name, column.Lower, column.Upper, line)
}

// comparison reads "terms ≤ number", "number ≤ terms" or "number ≤ terms ≤ number", with any relation.
func (r *lpReader) comparison(s *lpStatement) (body lpSum, limits lpLimits, err error) {
	line := s.Pos.Line
	if len(s.Comparisons) == 0 {
		return body, limits, faultAt(line, "this statement has no <=, >= or =")
	}
	sides := make([]lpSum, 1+len(s.Comparisons))
	for k := range sides {
		terms := s.First
		if k > 0 {
			terms = s.Comparisons[k-1].Terms
		}
		if sides[k], err = r.sum(terms); err != nil {
			return body, limits, err
		}
	}
	at := 0
	if len(sides) > 2 || sides[1].hasVariables {
		at = 1
	}
	body, others := sides[at], slices.Delete(slices.Clone(sides), at, at+1)
	if len(others) > 2 || slices.ContainsFunc(others, func(side lpSum) bool { return side.hasVariables }) || at == 1 && s.First == nil {
		return body, limits, withHint(faultAt(line, "this statement has variables on two sides, or runs into the next"),
			"Keep the variables on the left, and end the line after the number on the right.")
	}
	if len(others) == 2 && (s.Comparisons[0].Relation != s.Comparisons[1].Relation || s.Comparisons[0].Relation == "=") {
		return body, limits, faultAt(line, "a range takes <= twice, or >= twice")
	}
	limits = lpLimits{lower: -infinity, upper: infinity}
	for k, side := range others {
		limits.add(s.Comparisons[k].Relation, asLimit(side.constant), k < at)
	}
	return body, limits, nil
}

func (l *lpLimits) add(relation string, limit float64, onTheLeft bool) {
	isUpper := (relation == "<=") != onTheLeft
	if relation == "=" || isUpper {
		l.upper, l.hasUpper = limit, true
	}
	if relation == "=" || !isUpper {
		l.lower, l.hasLower = limit, true
	}
}

func (r *lpReader) sum(terms []*lpTerm) (sum lpSum, err error) {
	for k, term := range terms {
		line := term.Pos.Line
		value, err := signedNumber(term.Signs, term.Number, k == 0, line)
		if err != nil {
			return sum, err
		}
		switch {
		case term.Name != "":
			sum.linear = append(sum.linear, newEntry(0, r.column(term.Name), value, line))
		case term.Number != "":
			sum.constant = decimalSum(sum.constant, value)
		default:
			products, err := r.products(term, value)
			if err != nil {
				return sum, err
			}
			sum.hessian = append(sum.hessian, products...)
		}
		if math.IsNaN(sum.constant) {
			return sum, faultAt(line, "infinities of both signs do not add up")
		}
	}
	sum.hasVariables = len(sum.linear)+len(sum.hessian) > 0
	if sum.linear, err = added(sum.linear); err != nil {
		return sum, err
	}
	sum.hessian, err = added(sum.hessian)
	sum.hessian = mirrored(sum.hessian)
	sortEntries(sum.hessian)
	return sum, err
}

// signedNumber takes a missing number as 1. Only a first term may lack a sign.
func signedNumber(signs, number string, first bool, line int) (value float64, err error) {
	if signs == "" && !first {
		return 0, withHint(faultAt(line, "a + or - is missing between two terms"),
			"A name in an LP file cannot start with a digit or hold spaces, as it can in MPS. A number takes a decimal point, not a comma.")
	}
	value = 1
	if number != "" {
		value, err = parseNumber(number, line)
	}
	if strings.Count(signs, "-")%2 == 1 {
		value = -value
	}
	return value, err
}

// products returns the upper triangle of the Hessian of a bracket, times a sign.
func (r *lpReader) products(bracket *lpTerm, scale float64) (triangle []Entry, err error) {
	if bracket.Divisor != "" {
		if !isTwo(bracket.Divisor) {
			return nil, faultAt(bracket.Pos.Line, "a bracket can be divided only by 2, not by %s", quoted(bracket.Divisor))
		}
		scale /= 2
	}
	for k, product := range bracket.Products {
		line := product.Pos.Line
		value, err := signedNumber(product.Signs, product.Number, k == 0, line)
		if err != nil {
			return nil, err
		}
		i := r.column(product.First)
		j := i
		if product.Second != "" {
			j = r.column(product.Second)
		} else if !isTwo(product.Exponent) {
			return nil, faultAt(line, "the only exponent is 2, not %s", quoted(product.Exponent))
		}
		factor := scale
		if i == j {
			factor *= 2
		}
		triangle = append(triangle, newEntry(min(i, j), max(i, j), factor*value, line))
	}
	return triangle, nil
}

func isTwo(number string) bool {
	value, err := parseNumber(number, 0)
	return err == nil && value == 2
}

// added sorts the entries, adds up those in one place, and drops the zeros.
func added(entries []Entry) ([]Entry, error) {
	sortEntries(entries)
	merged := entries[:0]
	for _, e := range entries {
		if last := len(merged) - 1; last >= 0 && byPlace(merged[last], e) == 0 {
			e.Value = decimalSum(merged[last].Value, e.Value)
			merged = merged[:last]
		}
		if math.IsInf(e.Value, 0) {
			return nil, faultAt(int(e.Line), "a coefficient must be finite")
		}
		merged = append(merged, e)
	}
	return withoutZeros(merged), nil
}
