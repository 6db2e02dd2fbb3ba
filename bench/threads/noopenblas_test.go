//go:build !openblas

package threads

import "github.com/mgvi/mgvi/bench/internal/turns"

func peers(string, *problem) []turns.Contender { return nil }

func peerName() string { return "none" }
