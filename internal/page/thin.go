package page

// thinningColumns is about the width of a chart in pixels.
const thinningColumns = 400

// thinned keeps the ends of a long line, and its lowest and highest point in each column.
// That looks the same, and bounds the size of the page.
func thinned(points []vertex) []vertex {
	last := len(points) - 1
	if last < 2*thinningColumns {
		return points
	}
	kept := []vertex{points[0]}
	column := func(i int) int {
		return int(thinningColumns * (points[i].x - points[0].x) / (points[last].x - points[0].x))
	}
	for first, next := 1, 1; first < last; first = next {
		low, high := first, first
		for ; next < last && column(next) == column(first); next++ {
			if points[next].y < points[low].y {
				low = next
			} else if points[next].y > points[high].y {
				high = next
			}
		}
		if kept = append(kept, points[min(low, high)]); low != high {
			kept = append(kept, points[max(low, high)])
		}
	}
	return append(kept, points[last])
}
