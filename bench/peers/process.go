package main

import (
	"bufio"
	"bytes"
	"context"
	"embed"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mgvi/mgvi/bench/internal/suite"
)

//go:embed *.py peer.R
var scripts embed.FS

// A process is a peer's script as a contender. It runs in a folder that
// writeProblem has filled, and speaks in lines.
//
// It opens with its version, and then "name loosest tightest" for each option,
// up to an empty line. To each "option tolerance seconds" it replies with the
// shortest time in seconds, or else with the reason that it failed. It leaves
// its answer in the file "answer": for each point x, the intercept and, for the
// Dantzig selector, the multipliers, or for a validation the mean errors.
type process struct {
	problem *suite.Problem
	dir     string
	command []string

	version string
	offered []option

	cmd    *exec.Cmd // nil unless it is running
	in     io.Writer
	out    *bufio.Scanner
	stderr bytes.Buffer
}

// writeProblem fills dir with the scripts and p's arrays, little-endian.
func writeProblem(dir string, p *suite.Problem) error {
	if err := os.CopyFS(dir, scripts); err != nil {
		return err
	}
	shape := []int32{int32(p.A.Rows), int32(p.A.Cols), 0, int32(p.Width()), int32(max(p.GroupSize, 1)), int32(p.Targets), int32(p.Folds)}
	if p.Intercept {
		shape[2] = 1
	}
	for name, data := range map[string]any{
		"kind": []byte(p.Kind + "\n"), "shape": shape,
		"values": p.A.Values, "start": p.A.Start, "index": p.A.Index,
		"b": p.B, "lambdas": p.Lambdas, "delta": p.Delta, "largest": p.LambdaMax(),
	} {
		raw, err := binary.Append(nil, binary.LittleEndian, data)
		if err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(dir, name), raw, 0o600); err != nil {
			return err
		}
	}
	return nil
}

// start runs the script and reads its opening.
func (p *process) start() error {
	cmd := exec.Command(p.command[0], p.command[1:]...)
	p.stderr.Reset()
	cmd.Dir, cmd.Env, cmd.Stderr = p.dir, suite.PeerEnvironment(), &p.stderr
	in, err := cmd.StdinPipe()
	if err != nil {
		return err
	}
	out, err := cmd.StdoutPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	p.cmd, p.in, p.out, p.offered = cmd, in, bufio.NewScanner(out), nil
	if p.version, err = p.line(); err != nil {
		return err
	}
	for {
		line, err := p.line()
		if err != nil || line == "" {
			return err
		}
		var o option
		if _, err := fmt.Sscan(line, &o.name, &o.loosest, &o.tightest); err != nil {
			return fmt.Errorf("bad option %q: %w", line, err)
		}
		p.offered = append(p.offered, o)
	}
}

func (p *process) line() (string, error) {
	if !p.out.Scan() {
		p.stop()
		return "", fmt.Errorf("%s ended: %s", p.command[0], bytes.TrimSpace(p.stderr.Bytes()))
	}
	return strings.TrimSpace(p.out.Text()), nil
}

func (p *process) stop() {
	if p.cmd != nil {
		_ = p.cmd.Process.Kill() // it may have ended already
		_ = p.cmd.Wait()
		p.cmd = nil
	}
}

func (p *process) options() []option { return p.offered }

func (p *process) solve(ctx context.Context, c choice, span, limit time.Duration) ([]suite.Point, time.Duration, error) {
	if p.cmd == nil {
		if err := p.start(); err != nil {
			return nil, 0, err
		}
	}
	// Compiled code cannot be interrupted, so a solve that is late costs the process.
	ctx, cancel := context.WithTimeout(ctx, span+limit)
	defer cancel()
	running := p.cmd.Process
	spare := context.AfterFunc(ctx, func() { _ = running.Kill() })
	fmt.Fprintln(p.in, c.Option, c.Tolerance, span.Seconds()) // a broken pipe shows in the reply
	reply, err := p.line()
	if !spare() {
		p.stop()
		return nil, limit, ctx.Err()
	}
	if err != nil {
		return nil, 0, err
	}
	seconds, err := strconv.ParseFloat(reply, 64)
	if err != nil {
		return nil, 0, errors.New(reply)
	}
	answer, err := p.readAnswer()
	return answer, times(seconds, time.Second), err
}

func (p *process) readAnswer() ([]suite.Point, error) {
	raw, err := os.ReadFile(filepath.Join(p.dir, "answer"))
	if err != nil {
		return nil, err
	}
	n := p.problem.Width() * p.problem.A.Cols
	size := n + 1
	switch p.problem.Kind {
	case suite.Dantzig:
		size += n
	case suite.Validation:
		size += len(p.problem.Lambdas)
	}
	values := make([]float64, size*points(p.problem))
	if len(raw) != 8*len(values) {
		return nil, fmt.Errorf("the answer has %d bytes, not %d", len(raw), 8*len(values))
	}
	if _, err := binary.Decode(raw, binary.LittleEndian, values); err != nil {
		return nil, err
	}
	var answer []suite.Point
	for v := range slices.Chunk(values, size) {
		answer = append(answer, suite.Point{X: v[:n], Intercept: v[n], Dual: v[n+1:], Errors: v[n+1:]})
	}
	return answer, nil
}
