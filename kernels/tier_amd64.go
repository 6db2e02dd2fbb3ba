//go:build !purego

package kernels

import "golang.org/x/sys/cpu"

const assemblyTier = "avx2"

var accelerated = cpu.X86.HasAVX2 && cpu.X86.HasFMA
