//go:build !purego

package kernels

// Go itself requires NEON on arm64.
const (
	assemblyTier = "neon"
	accelerated  = true
)
