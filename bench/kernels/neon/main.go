// Neon estimates the speed of the NEON kernels' inner loops from llvm-mca's
// models of some processors, which assume that every load hits L1:
//
//	go run ./bench/kernels/neon
//
// It needs llvm-objdump and the llvm-mca of LLVM 19, and runs on any host.
package main

import (
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

const pkg = "github.com/mgvi/mgvi/kernels"

func main() {
	log.SetFlags(0)
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	dir, err := os.MkdirTemp("", "neon")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	binary := filepath.Join(dir, "kernels")
	build := exec.Command("go", "test", "-c", "-o", binary, pkg)
	build.Env = append(os.Environ(), "GOOS=linux", "GOARCH=arm64")
	if _, err := output(build); err != nil {
		return err
	}

	cpus := []string{"neoverse-n1", "neoverse-n2", "neoverse-v1", "neoverse-v2", "apple-m1"}
	fmt.Printf("| loop | elements | %s |\n|---|--:|%s\n", strings.Join(cpus, " | "), strings.Repeat("--:|", len(cpus)))
	for _, name := range []string{
		"dotAsm", "updateAsm", "predictL1Asm", "residualL1Asm", "directionBAsm",
		"mulVec64", "mulVecTrans64", "mulVecBoth64", "normal64", "normal32", "columnMoments64", "gramAsm",
	} {
		listing, err := output(exec.Command("llvm-objdump", "--no-show-raw-insn", "--no-print-imm-hex",
			"--disassemble-symbols="+pkg+"."+name+".abi0", binary))
		if err != nil {
			return err
		}
		loop := longestInnerLoop(listing)
		step := regexp.MustCompile(`#(\d+)\ncmp.*\nb.lt top$`).FindStringSubmatch(loop)
		if step == nil {
			return fmt.Errorf("%s: no sweep found", name)
		}
		fmt.Printf("| %s | %s |", strings.TrimSuffix(name, "Asm"), step[1])
		for _, cpu := range cpus {
			c, err := cycles(loop, cpu)
			if err != nil {
				return err
			}
			fmt.Printf(" %.1f |", c)
		}
		fmt.Println()
	}
	return nil
}

func output(cmd *exec.Cmd) (string, error) {
	cmd.Stderr = os.Stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w", cmd.Args[0], err)
	}
	return string(out), nil
}

// longestInnerLoop returns the longest stretch of a listing that jumps back to
// its start and holds no other jump.
func longestInnerLoop(listing string) (longest string) {
	instruction := regexp.MustCompile(`(?m)^ *([0-9a-f]+):\s+(\S+)\s*(.*)$`)
	var lines []string
	position := map[string]int{} // in lines, by address
	for _, in := range instruction.FindAllStringSubmatch(listing, -1) {
		address, mnemonic, operands := "0x"+in[1], in[2], in[3]
		if !strings.HasPrefix(mnemonic, "b.") && mnemonic != "tbz" {
			position[address] = len(lines)
			lines = append(lines, mnemonic+" "+operands)
			continue
		}
		target, _, _ := strings.Cut(operands, " ")
		if top, back := position[target]; back && len(lines)-top > strings.Count(longest, "\n") {
			longest = "top:\n" + strings.Join(lines[top:], "\n") + "\n" + mnemonic + " top"
		}
		clear(position)
	}
	return longest
}

// cycles returns the estimate for one iteration of a loop.
func cycles(loop, cpu string) (float64, error) {
	const iterations = 500
	mca := exec.Command("llvm-mca", "-mtriple=aarch64", "-mcpu="+cpu, fmt.Sprint("-iterations=", iterations))
	mca.Stdin = strings.NewReader(loop + "\n")
	report, err := output(mca)
	if err != nil {
		return 0, err
	}
	match := regexp.MustCompile(`Total Cycles: +(\d+)`).FindStringSubmatch(report)
	if match == nil {
		return 0, fmt.Errorf("llvm-mca gives no cycles for %s", cpu)
	}
	total, err := strconv.ParseFloat(match[1], 64)
	return total / iterations, err
}
