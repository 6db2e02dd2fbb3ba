package prox

import (
	"cmp"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/mgvi/mgvi/internal/base/check"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
)

// Affine is the set Ax = b. [NewAffine] makes one.
type Affine struct {
	n       int
	basis   []float64 // the rows of Q, an orthonormal basis of A's row space
	offsets []float64 // c, such that the set is Qx = c
}

// consistency is how far, relative to b, dependent equations may disagree.
const consistency = 1e-10

// NewAffine returns the set Ax = b. It factors a dense copy of a, once, and keeps
// neither argument. A nil b is zero, and a b of length 1 stands for every row.
// Rows may be dependent, but equations that contradict each other are an error.
func NewAffine(a mat.Matrix, b []float64) (Affine, error) {
	rows, rhs, err := unitRows(a, b)
	if err != nil {
		return Affine{}, invalid("NewAffine", err)
	}
	var svd mat.SVD
	if !svd.Factorize(rows, mat.SVDThin) {
		return Affine{}, invalid("NewAffine", errors.New("the singular value decomposition of A did not converge"))
	}
	var u, v mat.Dense
	svd.UTo(&u)
	svd.VTo(&v)
	m, n := rows.Dims()
	sigma := svd.Values(nil)
	rank := svd.Rank(4 * float64(max(m, n)) * vec.Epsilon)

	set := Affine{n: n, basis: make([]float64, rank*n), offsets: make([]float64, rank)}
	size, column := norm(rhs), make([]float64, m)
	for k := range rank {
		mat.Col(set.row(k), k, &v)
		mat.Col(column, k, &u)
		along := kernels.Dot(column, rhs)
		kernels.Update(rhs, rhs, along, column)
		set.offsets[k] = along / sigma[k]
	}
	if miss := norm(rhs); !(miss <= consistency*size+4*float64(max(m, n))*vec.Epsilon*sigma[0]*norm(set.offsets)) {
		return Affine{}, invalid("NewAffine", fmt.Errorf("the equations are inconsistent: the best x has a relative residual of %.3g", miss/size))
	}
	return set, nil
}

// unitRows copies the equations with each row scaled to length 1, so that the
// rank does not depend on their units.
func unitRows(a mat.Matrix, b []float64) (*mat.Dense, []float64, error) {
	if isNil(a) {
		return nil, nil, errors.New("the matrix A is nil")
	}
	m, n := a.Dims()
	if m == 0 || n == 0 {
		return nil, nil, fmt.Errorf("the matrix A is %d × %d, want at least one row and column", m, n)
	}
	if err := cmp.Or(checkBroadcast("b", b, m), checkFinite("b", b)); err != nil {
		return nil, nil, err
	}
	rows, rhs := mat.DenseCopyOf(a), make([]float64, m)
	for i := range m {
		row, target := rows.RawRowView(i), entry(b, i, 0)
		length := norm(row)
		if !check.IsFinite(length) {
			return nil, nil, cmp.Or(checkFinite(fmt.Sprintf("A[%d]", i), row), fmt.Errorf("the norm of row %d of A overflows", i))
		}
		if length == 0 && target == 0 {
			continue
		}
		if rhs[i] = target / length; !check.IsFinite(rhs[i]) {
			return nil, nil, fmt.Errorf("the equations are inconsistent: row %d of A has norm %v, and its entry of b is %v", i, length, target)
		}
		for j := range row {
			row[j] /= length
		}
	}
	return rows, rhs, nil
}

func (a Affine) row(k int) []float64 { return a.basis[k*a.n : (k+1)*a.n] }

// residual sets r = Qx − share·c.
func (a Affine) residual(r, x []float64, share float64) {
	for k, c := range a.offsets {
		r[k] = kernels.Dot(a.row(k), x) - share*c
	}
}

// Prox implements [Operator].
func (a Affine) Prox(dst, v []float64, _ float64) {
	assign(dst, v)
	// A pass leaves an error in proportion to the distance moved, so one that
	// moved far, compared with where it ended, is repeated. Each gains 15 digits,
	// and this many span the range of float64.
	const maxPasses = 48
	for range maxPasses {
		var moved float64
		for k, c := range a.offsets {
			r := kernels.Dot(a.row(k), dst) - c
			kernels.Update(dst, dst, r, a.row(k))
			moved = max(moved, r, -r)
		}
		if !(moved > 4*norm(dst)) {
			return
		}
	}
}

// Value implements [Valuer].
func (a Affine) Value(x []float64) float64 { return a.valueNear(x, 0) }

func (a Affine) valueNear(x []float64, slack float64) float64 {
	r, buf := borrow(len(a.offsets))
	defer buf.release()
	a.residual(r, x, 1)
	return negligible(kernels.MaxAbs(r), x, slack)
}

// Validate implements [Validator].
func (a Affine) Validate(n int) error {
	return invalid("Affine",
		require(a.n > 0, "the zero value is no set; use NewAffine"),
		require(a.n == n, "the matrix has %d columns, want %d", a.n, n))
}

// conjugateProx uses that the conjugate is cᵀs at y = Qᵀs, and +Inf elsewhere.
func (a Affine) conjugateProx(dst, v []float64, step float64) {
	s, buf := borrow(len(a.offsets))
	defer buf.release()
	a.residual(s, v, step)
	clampAll(dst, v, 0, 0)
	for k, sk := range s {
		kernels.Update(dst, dst, -sk, a.row(k))
	}
}

func (a Affine) conjugateValue(y []float64, slack float64) (sum float64) {
	rest, buf := borrow(len(y))
	defer buf.release()
	copy(rest, y)
	for k, c := range a.offsets {
		s := kernels.Dot(a.row(k), rest)
		kernels.Update(rest, rest, s, a.row(k))
		sum += c * s
	}
	return sum + negligible(norm(rest), y, slack)
}
