package prox

// L2Norm is θ(x) = Weight·‖x‖₂, not squared.
type L2Norm struct{ Weight float64 }

// Prox implements [Operator].
func (l L2Norm) Prox(dst, v []float64, step float64) {
	scale(dst, shareOutside(norm(v), step*l.Weight), v)
}

// Value implements [Valuer].
func (l L2Norm) Value(x []float64) float64 { return l.Weight * norm(x) }

// Validate implements [Validator].
func (l L2Norm) Validate(int) error { return invalid("L2Norm", checkWeight("Weight", l.Weight)) }

func (l L2Norm) conjugateProx(dst, v []float64, step float64) { L2Ball{l.Weight}.Prox(dst, v, step) }

func (l L2Norm) conjugateValue(y []float64, slack float64) float64 {
	return L2Ball{l.Weight}.valueNear(y, slack)
}

// L2Ball is the set ‖x‖₂ ≤ Radius. [Translate] moves its centre.
type L2Ball struct{ Radius float64 }

// Prox implements [Operator].
func (b L2Ball) Prox(dst, v []float64, _ float64) {
	scale(dst, shareInside(norm(v), b.Radius), v)
}

// Value implements [Valuer].
func (b L2Ball) Value(x []float64) float64 { return b.valueNear(x, 0) }

func (b L2Ball) valueNear(x []float64, slack float64) float64 {
	return atMost(norm(x), b.Radius, len(x), slack)
}

// Validate implements [Validator].
func (b L2Ball) Validate(int) error { return invalid("L2Ball", checkWeight("Radius", b.Radius)) }

func (b L2Ball) conjugateProx(dst, v []float64, step float64) { L2Norm{b.Radius}.Prox(dst, v, step) }

func (b L2Ball) conjugateValue(y []float64, _ float64) float64 { return L2Norm{b.Radius}.Value(y) }

// shareInside returns the share of a length that lies within the radius.
func shareInside(length, radius float64) float64 {
	if length <= radius {
		return 1
	}
	return radius / length
}

// shareOutside returns 1 − shareInside, without the cancellation.
func shareOutside(length, radius float64) float64 {
	if length <= radius {
		return 0
	}
	return (length - radius) / length
}
