package batch

// A trend holds the gradients at the last two solutions of a path. Most columns that are
// over the next limit only seem to violate, since their gradients fall along with it.
type trend struct {
	older, old []float64
	lambdas    [2]float64 // of those
}

func (t *trend) note(g []float64, lambda float64) {
	t.older, t.old = t.old, append(t.older[:0], g...)
	t.lambdas = [2]float64{t.lambdas[1], lambda}
}

// foresee returns the gradient of the members and the watched columns at the next solution,
// with the share of a limit by which it may well be off. Without a trend, those are g and 0.
func (t *task) foresee(g []float64) (_ []float64, margin float64) {
	before, last, next := t.trend.lambdas[0], t.trend.lambdas[1], t.Lambdas[0]
	ahead, fall := (last-next)/(before-last), 1-next/last
	if t.rounds > 1 || !(0 < ahead && ahead < 2 && fall < 1-near) {
		return g, 0
	}
	coming := t.trend.older // which is not needed again
	for _, columns := range [...][]int{t.members, t.watched} {
		for _, j := range columns {
			coming[j] = g[j] + ahead*(g[j]-coming[j])
		}
	}
	return coming, fall
}
