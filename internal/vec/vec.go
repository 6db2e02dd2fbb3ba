// Package vec holds the small slice operations that several packages need.
package vec

// Fill sets every entry of v to value, and returns v.
func Fill(v []float64, value float64) []float64 {
	for i := range v {
		v[i] = value
	}
	return v
}

// At returns v[i], or the fallback for a nil v.
func At(v []float64, i int, fallback float64) float64 {
	if v == nil {
		return fallback
	}
	return v[i]
}

// Gather returns v at the given places, or nil for a nil v.
func Gather(v []float64, places []int) []float64 {
	if v == nil {
		return nil
	}
	return GatherTo(make([]float64, len(places)), v, places)
}

// GatherTo stores v at the given places in dst, and returns dst.
func GatherTo(dst, v []float64, places []int) []float64 {
	for k, j := range places {
		dst[k] = v[j]
	}
	return dst
}

// Sequence returns from, from + 1, …, to − 1.
func Sequence(from, to int) []int {
	all := make([]int, to-from)
	for k := range all {
		all[k] = from + k
	}
	return all
}
