package tree

import "github.com/local-curvature/lcdc/internal/linear"

// Axis is what the rows or the columns of a value run over. Values that meet entry by entry,
// or in a product, share it, and so a variable learns the names of features and classes.
// A nil *Axis knows nothing.
type Axis struct {
	data *linear.Source
	same *Axis
}

// ColumnsOf returns the axis of the columns of a matrix. It never changes.
func ColumnsOf(data *linear.Source) *Axis { return &Axis{data: data} }

func (a *Axis) root() *Axis {
	for ; a != nil && a.same != nil; a = a.same {
		if a.same.same != nil {
			a.same = a.same.same
		}
	}
	return a
}

// Data returns the matrix whose columns the axis runs over, or nil.
func (a *Axis) Data() *linear.Source {
	if a = a.root(); a == nil {
		return nil
	}
	return a.data
}

// Labels returns the names along the axis, or nil.
func (a *Axis) Labels() []string {
	if data := a.Data(); data != nil {
		return data.Labels
	}
	return nil
}

// Join notes that two axes are one, and returns the better known.
func (a *Axis) Join(b *Axis) *Axis {
	switch a, b = a.root(), b.root(); {
	case a == nil || a == b:
		return b
	case b == nil:
		return a
	case b.data == nil:
		b.same = a
		return a
	case a.data == nil:
		a.same = b
		return b
	case a.data.Labels == nil:
		return b
	}
	return a
}
