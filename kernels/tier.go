package kernels

// Tier names the instruction set in use: "avx2", "neon" or "generic". The
// build tag purego, or GODEBUG=cpu.avx2=off on amd64, selects "generic".
func Tier() string {
	if accelerated {
		return assemblyTier
	}
	return "generic"
}
