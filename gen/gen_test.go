package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func committed(t *testing.T, name string) []byte {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(root, name))
	if err != nil {
		t.Fatal(err)
	}
	return bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
}

// assembly returns that of every target.
func assembly(t *testing.T, goarch string) (text []byte) {
	t.Helper()
	for _, target := range targets() {
		text = append(text, committed(t, filepath.Join(target.dir, target.stem+"_"+goarch+".s"))...)
	}
	return text
}

func TestCommittedFilesAreCurrent(t *testing.T) {
	files, err := generate()
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range files {
		if !bytes.Equal(committed(t, name), want) {
			t.Errorf("%s is not what the generator writes; run go generate ./kernels", name)
		}
	}
}

// tool returns the path of a program that CI must have and others may lack.
func tool(t *testing.T, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil && os.Getenv("MGVI_REQUIRE_TOOLS") == "1" {
		t.Fatal(err)
	} else if err != nil {
		t.Skipf("%s is not installed", name)
	}
	return path
}

func TestNEONWordsMatchTheirComments(t *testing.T) {
	disassembler := exec.Command(tool(t, "llvm-mc"), "--disassemble", "--triple=aarch64")
	text := assembly(t, "arm64")
	words := regexp.MustCompile(`WORD \$0x([0-9a-f]{8}) // (.*)`).FindAllSubmatch(text, -1)
	if n := bytes.Count(text, []byte("WORD")); n == 0 || n != len(words) {
		t.Fatalf("%d words, of which %d have a mnemonic", n, len(words))
	}
	var code bytes.Buffer
	for _, w := range words {
		hex := w[1] // in memory, the low byte comes first
		fmt.Fprintf(&code, "0x%s 0x%s 0x%s 0x%s\n", hex[6:], hex[4:6], hex[2:4], hex[:2])
	}
	disassembler.Stdin = &code
	listing, err := disassembler.Output()
	if err != nil {
		t.Fatal(err)
	}
	decoded := regexp.MustCompile(`(?m)^\t[a-z].*$`).FindAll(listing, -1)
	if len(decoded) != len(words) {
		t.Fatalf("%d instructions decoded from %d words", len(decoded), len(words))
	}
	for i, w := range words {
		if got := strings.Join(strings.Fields(string(decoded[i])), " "); got != string(w[2]) {
			t.Errorf("%s disassembles as %s", w[0], got)
		}
	}
}

// Mixing in a legacy SSE instruction stalls some processors, and anything past
// AVX2 and FMA crashes others.
func TestAMD64UsesOnlyVEXEncodings(t *testing.T) {
	text := assembly(t, "amd64")
	if line := regexp.MustCompile(`(?m)^\t[^V/].*\b[XY]\d+\b.*$`).Find(text); line != nil {
		t.Errorf("not a VEX instruction: %s", line)
	}
	for _, line := range regexp.MustCompile(`// Requires: (.*)`).FindAllSubmatch(text, -1) {
		for extension := range strings.SplitSeq(string(line[1]), ", ") {
			if !strings.Contains(" AVX AVX2 FMA3 MMX+ ", " "+extension+" ") { // MMX+ is PREFETCHT0
				t.Errorf("a kernel needs %s", extension)
			}
		}
	}
	if clean, all := bytes.Count(text, []byte("\tVZEROUPPER\n\tRET\n")), bytes.Count(text, []byte("\tRET\n")); clean != all {
		t.Errorf("%d of %d returns follow VZEROUPPER", clean, all)
	}
}

func TestBadProgramsStopTheGenerator(t *testing.T) {
	for want, write := range map[string]func(*program){
		"unknown operation": func(p *program) { p.binary("sqrt", p.zero(), p.zero()) },
		"out of registers":  func(p *program) { p.merge(opAdd, p.newSum(p.vectors+1)) },
	} {
		for _, m := range machines() {
			p := newProgram(m, "bad", "()")
			write(p)
			if _, err := m.assemble([]*program{p}); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: error %v, want %q", m.goarch, err, want)
			}
		}
	}
}
