package resultfile

import (
	"encoding/json"

	"github.com/local-curvature/lcdc/cmd/lcdc/internal/sweep"
)

// Sweep holds a result for each point of a grid, up to the first that was not reached.
type Sweep struct {
	Format int `json:"format"`
	Swept
	Results []*Result `json:"results"`
}

// Swept lists the points of a grid that a run reached.
type Swept struct {
	Grid sweep.Grid `json:"-"`
	// Parameters takes the place of Parameter if there are several.
	Parameter  *string  `json:"parameter,omitempty"`
	Parameters []string `json:"parameters,omitempty"`
	Values     []Point  `json:"values"`
}

// NewSwept lists the first count points. A grid without axes has none, and an empty name.
func NewSwept(grid sweep.Grid, count int) Swept {
	s := Swept{Grid: grid, Values: []Point{}}
	switch len(grid) {
	case 0:
		s.Parameter = new(string)
		return s
	case 1:
		s.Parameter = &grid[0].Name
	default:
		s.Parameters = grid.Names()
	}
	for k := range count {
		s.Values = append(s.Values, grid.Point(k))
	}
	return s
}

// Point holds a value for each parameter. In JSON, that of a single parameter is a number.
type Point []float64

// MarshalJSON implements json.Marshaler.
func (p Point) MarshalJSON() ([]byte, error) {
	if len(p) == 1 {
		return json.Marshal(p[0])
	}
	return json.Marshal([]float64(p))
}

func (s Swept) nameCells() (cells []string) {
	for _, name := range s.Grid.Names() {
		cells = append(cells, textCell(name))
	}
	return cells
}

func (s Swept) valueCells(k int) (cells []string) {
	for _, value := range s.Grid.Point(k) {
		cells = append(cells, numberCell(value))
	}
	return cells
}
