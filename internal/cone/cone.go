// Package cone holds the convex cones of a programme, each with what the interior method, the
// presolve and the proof need of it. Throughout, s is a slack in the cone K, and u is its
// multiplier in the dual cone K*.
package cone

import "math"

// Cone is a closed convex cone with a self-concordant barrier F* of its dual. The central path has
// s = −μ·∇F*(u).
type Cone interface {
	// Degree is sᵀu/μ on the central path.
	Degree() float64
	// Centre moves s inside, by about unit or more, and sets u on the central path at mu.
	Centre(s, u []float64, unit, mu float64)
	// NewScaling allocates the scaling of a cone of the dimension of d, which will hold its diagonal.
	NewScaling(d []float64) Scaling
	// Scale finds a matrix H with H·u = s, which linearises the path as Δs + H·Δu = Target − s.
	Scale(h *Scaling, s, u []float64)
	// Target sets dst to −mu·∇F*(u), less a share of the second-order term of the direction (ds, du).
	Target(dst []float64, h *Scaling, u, ds, du []float64, mu, share float64)
	// PrimalStep and DualStep return the step that reaches the boundary, or limit if that is less.
	PrimalStep(s, ds []float64, limit float64) float64
	DualStep(u, du []float64, limit float64) float64
	// LeastProduct is about the least μ among the parts of the pair, which lies near the central
	// path if that is near the mean.
	LeastProduct(s, u []float64) float64

	// Room is the cone's share in a proof. It reports whether u lies in K*, rounding included, and
	// finds how far all its entries may move at once and keep it there.
	Room(room, u []float64) bool
	// IsCorner reports whether entry i of u may be any number that is not negative, once all entries
	// that are no corners are 0.
	IsCorner(i int) bool
	// Face narrows the range of each entry of s by what K implies. It reports whether the ranges
	// then describe all of K that lies in them, as they do once some entries are held at 0.
	Face(ranges []Range) bool
}

// Encloser is a cone that can prove a point feasible.
type Encloser interface {
	// Encloses reports whether all points within the radius of s lie in K, rounding included.
	Encloses(s, radius []float64) bool
}

// ends returns those of the interval around a value, rounded outwards.
func ends(value, radius float64) (lo, hi float64) {
	if radius > 0 {
		radius += 2 * roundoff * (math.Abs(value) + radius)
	}
	return value - radius, value + radius
}

// Mixing is a Cone in which an entry of u has no size of its own, since a change of basis mixes it with the others.
type Mixing interface {
	// Sizes sets what the rounding of each entry is to be measured against.
	Sizes(dst, u []float64)
	// IsNear reports whether u lies in K* to within that rounding.
	IsNear(u []float64) bool
	// Normals returns a basis of the span of the face of K* in which u lies, if its parts of a size below least
	// count as 0. It returns nil if that has more than most members.
	Normals(u []float64, least float64, most int) [][]float64
}

// Range is a closed interval, whose ends may be infinite.
type Range struct{ Lo, Hi float64 }

// Free and Zero are the widest range and the origin.
var (
	Free = Range{math.Inf(-1), math.Inf(1)}
	Zero = Range{}
)

func (r *Range) atLeastZero() { r.Lo = max(r.Lo, 0) }
func (r *Range) atMostZero()  { r.Hi = min(r.Hi, 0) }

func (r *Range) holdAtZero() {
	r.atLeastZero()
	r.atMostZero()
}

// roundoff is the unit roundoff of float64.
const roundoff = 0x1p-53

func isZero(v []float64) bool {
	for _, entry := range v {
		if entry != 0 {
			return false
		}
	}
	return true
}
