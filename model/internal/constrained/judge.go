package constrained

// A judge measures how far a point is from a solution.
type judge interface {
	// estimate is cheap, given the map at z, and errs on the side of passing.
	// It only says when to certify.
	estimate(z, fz []float64) float64
	// certify may move z to a better point nearby. It returns the certificate there.
	certify(z []float64) mark
}

// mark is the certificate of a point, and what that would be if no dust were forgiven.
type mark struct{ residual, strict float64 }

// beats prefers a point that passes without forgiveness, and else the lesser residual.
func (m mark) beats(other mark, tolerance float64) bool {
	if passes := m.strict <= tolerance; passes != (other.strict <= tolerance) {
		return passes
	}
	return m.residual < other.residual
}
