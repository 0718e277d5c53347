package page

import "math"

// unevenLengths is the ratio of the longest run to the shortest from which a linear axis
// would squeeze the short one out of sight.
const unevenLengths = 20

// Trace is a Line against iterations, with the same errors against time.
type Trace struct {
	Line
	timed []Point
}

// Add appends the error at an iteration.
func (t *Trace) Add(iteration int, seconds, err float64) {
	t.Points = append(t.Points, Point{X: float64(iteration), Y: err})
	t.timed = append(t.timed, Point{X: seconds, Y: err})
}

// ConvergenceCharts plots errors against iterations, and against time.
func ConvergenceCharts(errorName string, traces ...Trace) []Chart {
	y := Axis{Label: errorName, Scale: Logarithmic}
	byIteration, byTime := Chart{X: Axis{Label: "iteration", Scale: Counting}, Y: y}, Chart{X: Axis{Label: "seconds", Scale: Linear}, Y: y}
	for _, t := range traces {
		byIteration.Lines = append(byIteration.Lines, t.Line)
		t.Points = t.timed
		byTime.Lines = append(byTime.Lines, t.Line)
	}
	if uneven(byIteration.Lines) {
		byIteration.X.Scale = LogCounting
	}
	if uneven(byTime.Lines) {
		byTime.X.Scale = Logarithmic
	}
	return []Chart{byIteration, byTime}
}

func uneven(lines []Line) bool {
	shortest, longest := math.Inf(1), 0.0
	for _, line := range lines {
		if n := len(line.Points); n > 1 {
			shortest, longest = min(shortest, line.Points[n-1].X), max(longest, line.Points[n-1].X)
		}
	}
	return longest > unevenLengths*shortest
}
