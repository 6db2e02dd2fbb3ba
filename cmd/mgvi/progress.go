package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/mgvi/mgvi/cmd/mgvi/internal/plots"
	"github.com/mgvi/mgvi/solver"
)

// history follows a solve for --trace and --plot.
type history struct {
	trace   *bufio.Writer // keeps its first error for flush
	writing time.Duration // spent on the trace
	flushed time.Time
	curve   *plots.Series

	several bool // a path makes many solves
	solves  int
}

func newHistory(trace io.Writer, plot, several bool) *history {
	h := &history{several: several, flushed: time.Now()}
	if plot && !several {
		h.curve = new(plots.Series)
	}
	if trace != nil {
		h.trace = bufio.NewWriterSize(trace, 1<<16)
		h.trace.WriteString("iteration,residual,beta")
		if several {
			h.trace.WriteString(",solve")
		}
		h.trace.WriteByte('\n')
	}
	return h
}

func (h *history) record(now solver.Progress) {
	if now.Iteration == 0 {
		h.solves++
	}
	if h.curve != nil {
		h.curve.Add(float64(now.Iteration), now.Residual)
	}
	if h.trace == nil {
		return
	}
	began := time.Now()
	fmt.Fprintf(h.trace, "%d,%g,%g", now.Iteration, now.Residual, now.Beta)
	if h.several {
		fmt.Fprintf(h.trace, ",%d", h.solves)
	}
	h.trace.WriteByte('\n')
	if now.Iteration > 0 && began.Sub(h.flushed) > time.Second { // a slow solve would take minutes to fill the buffer
		h.trace.Flush()
		h.flushed = began
	}
	h.writing += time.Since(began)
}

func (h *history) flush() error { return h.trace.Flush() }

// stage says what is going on, for the status line.
func (h *history) stage() string {
	if h.several {
		return fmt.Sprintf("solve %d", h.solves)
	}
	return "solving"
}

func (h *history) chart(title, measure string, s solver.Settings) plots.Chart {
	return plots.Chart{
		Title: title, X: "iteration", Y: measure, LogY: true,
		Curves: []plots.Curve{h.curve.Curve(s.Method.String(), 0)},
		Levels: []plots.Mark{{Name: "tolerance", At: s.Tolerance}},
	}
}

// statusLine is one line of a terminal that is rewritten while long work goes
// on. A nil one shows nothing.
type statusLine struct {
	w           io.Writer
	columns     int
	began, next time.Time
	width       int // of what is showing
}

const (
	statusDelay  = 300 * time.Millisecond // quick work shows nothing
	statusPeriod = 100 * time.Millisecond
)

// newStatusLine returns nil unless w is a terminal.
func newStatusLine(w io.Writer) *statusLine {
	f, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(f.Fd())) {
		return nil
	}
	columns, _, err := term.GetSize(int(f.Fd()))
	if err != nil || columns <= 0 {
		columns = 80
	}
	now := time.Now()
	return &statusLine{w: w, columns: columns, began: now, next: now.Add(statusDelay)}
}

// due reports whether it is time to show something.
func (l *statusLine) due() bool { return l != nil && time.Until(l.next) <= 0 }

func (l *statusLine) show(format string, args ...any) {
	text := []rune(fmt.Sprintf("%.1fs  %s", time.Since(l.began).Seconds(), fmt.Sprintf(format, args...)))
	text = text[:min(len(text), l.columns-1)] // a line that wraps cannot be rewritten
	fmt.Fprintf(l.w, "\r%-*s", l.width, string(text))
	l.width, l.next = len(text), time.Now().Add(statusPeriod)
}

func (l *statusLine) clear() {
	if l != nil && l.width > 0 {
		fmt.Fprintf(l.w, "\r%s\r", strings.Repeat(" ", l.width))
		l.width = 0
	}
}
