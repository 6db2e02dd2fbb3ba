package main

import (
	"unsafe"

	"github.com/mgvi/mgvi/kernels"
)

// readers returns the contender that only reads data, if the tier has one.
func readers[T kernels.Float](data []T) []contender {
	if kernels.Tier() == "generic" {
		return nil
	}
	words := len(data) * int(unsafe.Sizeof(data[0])) / 8
	sixth := unsafe.Slice((*float64)(unsafe.Pointer(&data[0])), words/6&^7)
	return []contender{{read, func() { readSixRows(sixth) }}}
}
