package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"golang.org/x/term"
)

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
