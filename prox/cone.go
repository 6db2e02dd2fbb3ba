package prox

// SecondOrderCone is the set ‖x[1:]‖₂ ≤ x[0].
type SecondOrderCone struct{}

// Prox implements [Operator].
func (SecondOrderCone) Prox(dst, v []float64, _ float64) {
	mustMatch(dst, v)
	if len(v) == 0 {
		return
	}
	switch height, radius := v[0], norm(v[1:]); {
	case radius <= height:
		copy(dst, v)
	case radius <= -height:
		clear(dst)
	default:
		dst[0] = radius/2 + height/2
		scale(dst[1:], dst[0]/radius, v[1:])
	}
}

// Value implements [Valuer].
func (c SecondOrderCone) Value(x []float64) float64 { return c.valueNear(x, 0) }

func (SecondOrderCone) valueNear(x []float64, slack float64) float64 {
	if len(x) == 0 {
		return 0
	}
	return atMost(norm(x[1:]), x[0], len(x), slack)
}

// Validate implements [Validator].
func (SecondOrderCone) Validate(int) error { return nil }

// conjugateProx projects on the polar cone, which is the cone upside down.
func (c SecondOrderCone) conjugateProx(dst, v []float64, step float64) {
	proxReflected(c, dst, v, step)
}

func (SecondOrderCone) conjugateValue(y []float64, slack float64) float64 {
	if len(y) == 0 {
		return 0
	}
	return atMost(norm(y[1:]), -y[0], len(y), slack)
}
