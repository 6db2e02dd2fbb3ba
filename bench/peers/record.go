package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"github.com/mgvi/mgvi/internal/front/files/output"
)

// A record holds the results by case.
type record map[string]result

// A result is what one case gave.
type result struct {
	Entries map[string]entry // by solver
	Read    time.Duration    `json:",omitempty"` // of one sweep over A
}

// An entry is what one solver gave: choices, or else Over, or else a Failure.
type entry struct {
	Version string
	Choices []choice      `json:",omitempty"` // accepted, the fastest first
	Over    time.Duration `json:",omitempty"` // the limit that it ran into
	Failure string        `json:",omitempty"`
}

// time returns the entry's time or a lower bound, and 0 if there is neither.
func (e entry) time() time.Duration {
	if len(e.Choices) > 0 {
		return e.Choices[0].Time
	}
	return e.Over
}

// readRecord reads the file, if it is named and exists.
func readRecord(path string) (record, error) {
	r := record{}
	raw, err := os.ReadFile(path)
	if path == "" || errors.Is(err, fs.ErrNotExist) {
		return r, nil
	}
	if err != nil {
		return nil, err
	}
	if err := json.Unmarshal(raw, &r); err != nil {
		return nil, fmt.Errorf("%s is not a record: %w", path, err)
	}
	return r, nil
}

// write replaces the file, if it is named.
func (r record) write(path string) error {
	if path == "" {
		return nil
	}
	out, err := output.New(path)
	if err != nil {
		return err
	}
	defer out.Discard()
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", " ")
	if err := encoder.Encode(r); err != nil {
		return err
	}
	return out.Commit()
}
