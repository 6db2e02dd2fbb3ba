package main

import (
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
// and stand-ins for the builds without it.
func declare(pkg string, programs []*program) (decls, stubs []byte) {
	decls = fmt.Appendf(nil, header+"package %s\n", "(amd64 || arm64) && !purego", pkg)
	stubs = fmt.Appendf(nil, header+"package %s\n", "(!amd64 && !arm64) || purego", pkg)
	stubs = append(stubs, "\n// The generic tier never calls these.\n"...)
	for _, p := range programs {
		decls = fmt.Appendf(decls, "\n//go:noescape\nfunc %s%s\n", p.name, p.signature)
		stubs = fmt.Appendf(stubs, "\nfunc %s%s { panic(%q) }\n", p.name, p.signature, "unreachable")
	}
	return gofmt(decls), gofmt(stubs)
}

// constants returns the Go file of what the wrappers must agree on with the assembly.
func constants() []byte {
	var tables string
	for _, e := range elementaries(avx2()) {
		tables += e.declaration()
	}
	return gofmt(fmt.Appendf(nil, notice+`package kernels

		// The sizes of the blocks that work is cut into; see ../gen/tuning.go.
		const (
			callElements = %d
			panelRows = %d
			blockCols = %d
			cachedElements = %d
			gramInner = %d
			gramRows = %d
			gramCols = %d
			dotVectors = %d
			dotCols = %d
			sumRows = %d
			slabElements = %d
			mostVectors = %d
			sparseStride = %d
		)

		// The kinds of sparse product; see ../gen/sparse.go.
		const (
			sparseForward = %d
			sparseBackward = %d
			sparseBoth = %d
			sparseNormal = %d
			sparseStrided = %d
			sparseMoments = %d
		)
		%s`,
		callElements, panelRows, blockCols, cachedElements, gramInner, gramRows, gramCols,
		dotVectors, dotCols, sumRows, slabElements, mostVectors, sparseStride,
		sparseForward, sparseBackward, sparseBoth, sparseNormal, sparseStrided, sparseMoments, tables))
}

func gofmt(source []byte) []byte {
	text, err := format.Source(source)
	if err != nil {
		panic(fmt.Sprintf("%v in\n%s", err, source))
	}
	return text
}
