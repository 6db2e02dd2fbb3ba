package design

import "math"

// Spare returns the entries that work arrays may take in all: half the room of A,
// or what it leaves of an amount that any machine has.
func (d *Design) Spare() int {
	const anyPeak = 3 << 23
	storage := d.A.Storage()
	size := storage.Entries                       // which, if A is sparse, is the least that they and their indices take
	if !storage.Sparse && d.A.Lines().Rows == 0 { // it may be of single precision
		size /= 2
	}
	return int(min(max(size/2, anyPeak-size), math.MaxInt/4))
}
