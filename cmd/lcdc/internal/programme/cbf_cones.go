package programme

import (
	"strconv"
	"strings"
)

// cbfLimits gives the lower and upper limit of each linear domain.
var cbfLimits = map[string][2]float64{"F": {-infinity, infinity}, "L+": {0, infinity}, "L-": {-infinity, 0}, "L=": {0, 0}}

var cbfCones = map[string]ConeKind{"Q": SecondOrder, "QR": Rotated, "EXP": Exponential, "EXP*": DualExponential}

var cbfPowerCones = map[string]ConeKind{"POW": Power, "POW*": DualPower}

// readWeights reads the parameter vectors of POW or POW*.
func (r *cbfReader) readWeights(kind string) error {
	counts, err := r.counts(2)
	if err != nil {
		return err
	}
	headerLine, total := r.line, 0
	for range counts[0] {
		var weights []float64
		err := r.list(1, func(fields []string) error {
			weight, err := parseCoefficient(fields[0], r.line)
			if err == nil && weight <= 0 {
				return r.fault("the parameters of a power cone must be positive, but this is %g", weight)
			}
			weights = append(weights, weight)
			return err
		})
		if err != nil {
			return err
		}
		if weights == nil {
			return r.fault("a power cone needs at least one parameter")
		}
		r.weights[kind] = append(r.weights[kind], weights)
		total += len(weights)
	}
	if total != counts[1] {
		return faultAt(headerLine, "%s declares %d parameters, but lists %d", r.keyword, counts[1], total)
	}
	return nil
}

// readDomains reads VAR or CON, which divide the variables or the rows among cones.
func (r *cbfReader) readDomains(ofRows bool) error {
	counts, err := r.counts(2)
	if err != nil {
		return err
	}
	if err := checkMemory(memoryPerMember * float64(counts[0])); err != nil {
		return err
	}
	headerLine, first := r.line, 0
	for range counts[1] {
		fields, err := r.fields(2)
		if err != nil {
			return err
		}
		size, err := r.index(fields[1], "the size of a cone", r.mostMembers)
		if err != nil {
			return err
		}
		if first+size > counts[0] {
			return r.fault("the cones of %s have more than the %d members that line %d declares", r.keyword, counts[0], headerLine)
		}
		if err := r.addDomain(fields[0], ofRows, first, size); err != nil {
			return err
		}
		first += size
	}
	if first < counts[0] {
		return faultAt(headerLine, "%s declares %d members, but its cones have %d", r.keyword, counts[0], first)
	}
	return nil
}

func (r *cbfReader) addDomain(name string, ofRows bool, first, size int) error {
	limits, isLinear := cbfLimits[name]
	if !isLinear {
		limits = cbfLimits["F"]
	}
	for range size {
		if ofRows {
			r.Rows = append(r.Rows, Row{Lower: limits[0], Upper: limits[1], Line: r.line})
		} else {
			r.Columns = append(r.Columns, Column{Lower: limits[0], Upper: limits[1]})
		}
	}
	if isLinear {
		return nil
	}
	cone, err := r.cone(name)
	if err != nil {
		return err
	}
	cone.OfRows = ofRows
	for k := range size {
		cone.Members = append(cone.Members, first+k)
	}
	r.Cones = append(r.Cones, cone)
	return cone.checkSize(r.line)
}

// cone reads a name such as QR, or @2:POW for a power cone with the third parameter vector.
func (r *cbfReader) cone(name string) (Cone, error) {
	if kind, known := cbfCones[name]; known {
		return Cone{Kind: kind}, nil
	}
	if name == "SVECPSD" {
		return Cone{}, withHint(r.fault("lcdc does not read the cone SVECPSD, whose factors of √2 would round the data"), "State the matrix with PSDVAR or PSDCON.")
	}
	reference, family, _ := strings.Cut(name, ":")
	kind, known := cbfPowerCones[family]
	if !known || !strings.HasPrefix(reference, "@") {
		return Cone{}, withHint(r.fault("%s is not a cone that lcdc knows", quoted(name)), "It knows F, L+, L-, L=, Q, QR, EXP, EXP*, @k:POW and @k:POW*.")
	}
	k, err := strconv.Atoi(reference[1:])
	if err != nil || k < 0 || k >= len(r.weights[family]) {
		return Cone{}, r.fault("%s refers to no parameters above: %sCONES lists %d sets, counted from 0", quoted(name), family, len(r.weights[family]))
	}
	return Cone{Kind: kind, Weights: r.weights[family][k]}, nil
}
