package main

import (
	"unsafe"

	"github.com/mgvi/mgvi/kernels"
)

func reader[T kernels.Float](data []T) contender {
	v := unsafe.Slice((*float64)(unsafe.Pointer(&data[0])), len(data)*int(unsafe.Sizeof(data[0]))/8)
	h := len(v) / 2 &^ 7
	return contender{read, func() { kernels.Dot(v[:h], v[h:2*h]) }}
}
