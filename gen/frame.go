package main

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/format"
	"go/parser"
)

// A frame is the layout of a kernel's arguments and results on the stack. All
// of them are slices or take eight bytes.
type frame struct {
	signature string
	offsets   map[string]int // by the names that go vet expects
	size      int
}

func parseFrame(signature string) frame {
	expr, err := parser.ParseExpr("func" + signature)
	if err != nil {
		panic(fmt.Sprintf("signature %s: %v", signature, err))
	}
	fn := expr.(*ast.FuncType)
	fields := fn.Params.List
	if fn.Results != nil {
		fields = append(fields, fn.Results.List...)
	}
	f := frame{signature: signature, offsets: map[string]int{}}
	for _, field := range fields {
		parts := []string{""}
		if _, isSlice := field.Type.(*ast.ArrayType); isSlice {
			parts = []string{"_base", "_len", "_cap"}
		}
		for _, name := range field.Names {
			for _, part := range parts {
				f.offsets[name.Name+part] = f.size
				f.size += 8
			}
		}
	}
	return f
}

func (f frame) offsetOf(name string) int {
	offset, ok := f.offsets[name]
	if !ok {
		panic(fmt.Sprintf("no argument %s in %s", name, f.signature))
	}
	return offset
}

// declare returns the Go files that go with the assembly: its declarations,
// stand-ins for the builds without it, and the blocking constants.
func declare(programs []*program) (map[string][]byte, error) {
	var decls, stubs, blocking bytes.Buffer
	fmt.Fprintf(&decls, header+"package kernels\n", "(amd64 || arm64) && !purego")
	fmt.Fprintf(&stubs, header+"package kernels\n", "(!amd64 && !arm64) || purego")
	stubs.WriteString("\n// These are never called: accelerated is false.\n")
	for _, p := range programs {
		fmt.Fprintf(&decls, "\n//go:noescape\nfunc %s%s\n", p.name, p.signature)
		fmt.Fprintf(&stubs, "\nfunc %s%s { panic(%q) }\n", p.name, p.signature, "unreachable")
	}
	fmt.Fprintf(&blocking, notice+`package kernels

		// The sizes of the blocks that work is cut into; see ../gen/tuning.go.
		const (
			callElements = %d
			panelRows = %d
			blockCols = %d
			cachedElements = %d
			gramInner = %d
			gramRows = %d
			gramCols = %d
		)`, callElements, panelRows, blockCols, cachedElements, gramInner, gramRows, gramCols)

	files := map[string][]byte{
		"kernels_asm.go":      decls.Bytes(),
		"kernels_noasm.go":    stubs.Bytes(),
		"kernels_blocking.go": blocking.Bytes(),
	}
	for name, text := range files {
		var err error
		if files[name], err = format.Source(text); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	return files, nil
}
