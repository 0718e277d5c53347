package degeneracy

import (
	"math"
	"slices"

	"github.com/local-curvature/lcdc/internal/cone"
	"github.com/local-curvature/lcdc/internal/linear"
)

// mostWork bounds the entries that are read for the normals of all faces.
const mostWork = 200_000

// normal is the gradient of a cone's rows along one direction in which its multiplier may change.
type normal struct {
	// first is the cone's first row, and squares the squared length in the units of the variables.
	first   int
	squares float64
	columns []int32
	values  []float64
}

// faces returns the normals of the cones whose boundary is not smooth, as far as they are few. Those cones then
// count as Binding no more.
func (s *Solution) faces() (normals []normal) {
	// What is left of a normal that no variable sees is the error of its eigenvectors.
	const noise = 1e-12
	left, sums := mostWork, linear.Make(s.Dim)
	for k := range s.Cones {
		of := &s.Cones[k]
		mixing, isMixing := of.Cone.(cone.Mixing)
		entries := s.A.Columns[s.A.Starts[of.First]:s.A.Starts[of.End]]
		work := len(entries) + of.End - of.First
		if !isMixing || !s.Binding[of.First] || work*int(of.Degree()) > left {
			continue
		}
		columns := slices.Compact(slices.Sorted(slices.Values(entries)))
		for _, direction := range mixing.Normals(of.Of(s.U), math.Sqrt(s.Gap*s.RowScale[of.First]), left/work) {
			for at, factor := range direction {
				s.A.AddRow(sums, factor, of.First+at)
			}
			n := normal{first: of.First, squares: noise / s.RowScale[of.First], columns: columns}
			for _, j := range columns {
				n.values, n.squares = append(n.values, sums[j]), n.squares+sums[j]*sums[j]/s.Scale[j]
				sums[j] = 0
			}
			normals, left, s.Binding[of.First] = append(normals, n), left-work, false
		}
	}
	return normals
}
