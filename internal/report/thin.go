package report

import "gonum.org/v1/plot/plotter"

// thinningColumns is about the width of a chart in pixels.
const thinningColumns = 400

// thinned keeps the ends of a long line, and its lowest and highest point in each column.
// That looks the same, and bounds the size of the page.
func thinned(points plotter.XYs) plotter.XYs {
	last := len(points) - 1
	if last < 2*thinningColumns {
		return points
	}
	kept := plotter.XYs{points[0]}
	column := func(i int) int {
		return int(thinningColumns * (points[i].X - points[0].X) / (points[last].X - points[0].X))
	}
	for first, next := 1, 1; first < last; first = next {
		low, high := first, first
		for ; next < last && column(next) == column(first); next++ {
			if points[next].Y < points[low].Y {
				low = next
			} else if points[next].Y > points[high].Y {
				high = next
			}
		}
		if kept = append(kept, points[min(low, high)]); low != high {
			kept = append(kept, points[max(low, high)])
		}
	}
	return append(kept, points[last])
}
