package page

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestAnyNumbersGiveWellFormedSVG(t *testing.T) {
	inf := math.Inf(1)
	series := [][]float64{nil, {0}, {1}, {0, 0}, {3, 3}, {1, 1 + 1e-15}, {-1, -2}, {5e-324, 1e-320}, {1e-300, 1e300}, {-1e308, 1e308}, {math.NaN(), inf, -inf, 2}}
	for _, scale := range []Scale{Linear, Logarithmic, Counting, LogCounting} {
		for _, values := range series {
			line := Line{Name: "a", Color: Ink}
			for i, value := range values {
				line.Points = append(line.Points, Point{X: float64(i), Y: value, Error: values[len(values)-1-i]})
			}
			var svg bytes.Buffer
			err := Chart{X: Axis{Scale: scale}, Y: Axis{Scale: min(scale, Logarithmic)}, Lines: []Line{line}}.WriteSVG(&svg)
			if text := svg.String(); err != nil || strings.Contains(text, "NaN") || strings.Contains(text, "Inf") {
				t.Fatalf("scale %d, %v: %v\n%s", scale, values, err, text)
			}
			for decoder := xml.NewDecoder(&svg); err == nil; {
				_, err = decoder.Token()
			}
			if !errors.Is(err, io.EOF) {
				t.Errorf("scale %d, %v: %v", scale, values, err)
			}
		}
	}
}

func TestErrorBarsSpanTheirErrorsWithinThePlot(t *testing.T) {
	line := Line{Color: Palette[0], Points: []Point{{X: 1, Y: 2, Error: 1}, {X: 2, Y: 1, Error: 5}, {X: 3, Y: 2}}}
	for scale, lows := range map[Scale][]float64{Linear: {1, -4}, Logarithmic: {1, 1}} {
		chart := Chart{Y: Axis{Scale: scale}, Lines: []Line{line}}
		var written strings.Builder
		if err := chart.WriteSVG(&written); err != nil {
			t.Fatal(err)
		}
		p, svg := chart.layOut([]curve{{line, chart.placed(line.Points)}}), written.String()
		for i, high := range []float64{3, 6} {
			from, to := p.y.position(chart.Y.place(lows[i])), p.y.position(chart.Y.place(high))
			bar := fmt.Sprintf(`"%.1f,%.1f %.1[1]f,%.1[3]f"`, p.x.position(line.Points[i].X), from, to)
			if !strings.Contains(svg, bar) || from > p.y.start || to < p.y.end {
				t.Errorf("scale %d: want the bar %s inside the plot of\n%s", scale, bar, svg)
			}
		}
	}
}

func TestThinningKeepsEndsAndSpikes(t *testing.T) {
	points := make([]vertex, 100_000)
	for i := range points {
		points[i] = vertex{x: float64(i), y: math.Sin(float64(i))}
	}
	points[777].y, points[778].y = 9, -9
	kept := thinned(points)
	for _, i := range []int{0, 777, 778, len(points) - 1} {
		if !slices.Contains(kept, points[i]) {
			t.Errorf("point %d is lost", i)
		}
	}
	if len(kept) > 2*thinningColumns+2 {
		t.Errorf("%d points are kept", len(kept))
	}
}
