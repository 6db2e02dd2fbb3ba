package main

// #include "mgvi.h"
import "C"

import (
	"github.com/mgvi/mgvi/linop"
)

// matrix returns an operator over the caller's memory, and its size.
func (c *call) matrix(name string, p *C.mgvi_matrix) (op linop.Operator, rows, cols int) {
	m := load(name, p)
	rows, cols = length(name+".rows", m.rows), length(name+".cols", m.cols)
	var err error
	switch {
	case m.format == C.MGVI_MATRIX_FREE:
		c.stayOnThread()
		op = linop.FromFuncs(rows, cols,
			mapCallback(name+".apply", m.apply, opaque(&m.user)),
			mapCallback(name+".apply_transpose", m.apply_transpose, opaque(&m.user)))
	case m.value_type == C.MGVI_FLOAT64:
		op, err = stored[float64](name, m)
	case m.value_type == C.MGVI_FLOAT32:
		op, err = stored[float32](name, m)
	default:
		fail(C.MGVI_ERROR_INVALID, "%s has the unknown value_type %d", name, m.value_type)
	}
	if err != nil {
		fail(C.MGVI_ERROR_INVALID, "%s: %v", name, err)
	}
	return op, rows, cols
}

// stayOnThread keeps a callback that workers might run on the caller's thread.
func (c *call) stayOnThread() { c.settings.Threads = 1 }

func stored[T float32 | float64](name string, m *C.mgvi_matrix) (linop.Operator, error) {
	values := view[T](name+".values", &m.values, length(name+".value_count", m.value_count))
	switch {
	case m.format == C.MGVI_ROW_MAJOR || m.format == C.MGVI_COL_MAJOR:
		return dense(name, m, values), nil
	case m.format != C.MGVI_CSR && m.format != C.MGVI_CSC:
		fail(C.MGVI_ERROR_INVALID, "%s has the unknown format %d", name, m.format)
	case m.index_type == C.MGVI_INT32:
		return sparse[T, int32](name, m, values)
	case m.index_type != C.MGVI_INT64:
		fail(C.MGVI_ERROR_INVALID, "%s has the unknown index_type %d", name, m.index_type)
	}
	return sparse[T, int64](name, m, values)
}

func dense[T float32 | float64](name string, m *C.mgvi_matrix, values []T) linop.Operator {
	if m.values == nil && m.rows > 0 && m.cols > 0 {
		fail(C.MGVI_ERROR_NULL, "%s.values is NULL", name)
	}
	order := linop.RowMajor
	if m.format == C.MGVI_COL_MAJOR {
		order = linop.ColMajor
	}
	op, err := linop.NewDense(int(m.rows), int(m.cols), order, length(name+".stride", m.stride), values)
	if err != nil {
		fail(C.MGVI_ERROR_SIZE, "%s: %v", name, err)
	}
	return op
}

func sparse[T float32 | float64, I int32 | int64](name string, m *C.mgvi_matrix, values []T) (linop.Operator, error) {
	rows, cols := int(m.rows), int(m.cols)
	indices := view[I](name+".indices", &m.indices, len(values))
	if m.format == C.MGVI_CSR {
		return linop.NewCSR(rows, cols, view[I](name+".starts", &m.starts, rows+1), indices, values)
	}
	return linop.NewCSC(rows, cols, view[I](name+".starts", &m.starts, cols+1), indices, values)
}
