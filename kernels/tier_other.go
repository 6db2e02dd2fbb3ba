//go:build (!amd64 && !arm64) || purego

package kernels

const (
	assemblyTier = ""
	accelerated  = false
)
