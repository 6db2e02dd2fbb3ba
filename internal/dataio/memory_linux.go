package dataio

import (
	"math"

	"golang.org/x/sys/unix"
)

// machineMemory returns the bytes of memory and swap.
func machineMemory() uint64 {
	var info unix.Sysinfo_t
	if unix.Sysinfo(&info) != nil {
		return math.MaxUint64
	}
	return (uint64(info.Totalram) + uint64(info.Totalswap)) * uint64(info.Unit)
}
