package main

import (
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"
)

func took(ms time.Duration) entry {
	return entry{Version: "v", Choices: []choice{{"way", accuracy, ms * time.Millisecond}}}
}

func example() record {
	return record{
		"paper":    {Entries: map[string]entry{byColumns: took(1), byRows: took(4), goRows: took(3), sklearn: took(8), glmnet: took(50), celer: took(9)}, Read: 250 * time.Microsecond},
		"tall":     {Entries: map[string]entry{byColumns: took(20), byRows: took(20), sklearn: took(30), glmnet: took(10), celer: took(80)}},
		"bp-paper": {Entries: map[string]entry{byRows: took(2), highs: {Over: time.Second}, spgl1: took(70)}},
	}
}

func wantPrinted(t *testing.T, r record, wants ...string) {
	t.Helper()
	var out strings.Builder
	r.print(&out)
	for _, want := range wants {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %q in\n%s", want, &out)
		}
	}
}

func TestTable(t *testing.T) {
	r := example()
	wantPrinted(t, r,
		"| 1 ms | 4 ms | 4.0 | 3 ms | 50 ms | – | 9 ms | – | 8 ms | 8.0 | 9.0 |",
		"| fastest ÷ mgvi | 2.0 | 0.50 (tall) |",
		"| fastest ÷ mgvi, rows | 1.00 | 0.50 (tall) |",
		"| celer ÷ mgvi | 6.0 | 4.0 (tall) |",
		"| – | 2 ms | – | – | > 1 s | 70 ms | > 500 | 35.0 |",
	)
	r["tall"].Entries[byRows] = entry{Failure: "stalled"}
	wantPrinted(t, r, "| 20 ms | failed |", "mgvi, rows | – | – |", "failed: stalled")
}

func TestRecordSurvivesItsFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "record.json")
	if err := example().write(path); err != nil {
		t.Fatal(err)
	}
	if got, err := readRecord(path); err != nil || !reflect.DeepEqual(got, example()) {
		t.Errorf("read %v, %v", got, err)
	}
}
