package dataio

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// A layout says how the rows of a table are to be read.
type layout struct {
	delimiter  byte
	decimal    byte     // 0 if the cells are to show it
	width      int      // cells in a row
	names      []string // one for each cell, or nil
	headerLine int      // 0 if there is no header
	index      int      // leading columns that only label the rows
	data       []record // the part of the sample below the header
	notes      []string
}

// A survey is the sample of a table, cut into cells.
type survey struct {
	*request
	delimiter byte
	rows      []row
	width     int    // of most rows that hold numbers
	numeric   []bool // for each column, whether it mostly holds numbers
	first     int    // the first row that is plainly data
}

// findLayout tells the title, the header and the data of a table apart. All
// that follows the header is data, so a bad row is never passed over.
func findLayout(records *recordReader, req *request) (*layout, error) {
	sample, delimiter, err := readSample(records, req)
	if err != nil {
		return nil, err
	}
	s := newSurvey(sample, delimiter, req)
	l := &layout{delimiter: delimiter, decimal: req.decimal}
	if single, err := s.isColumnOfDecimalCommas(); err != nil {
		return nil, err
	} else if single {
		l.delimiter, l.decimal = ';', ','
		l.notes = append(l.notes, "read as one column with decimal commas")
		s = newSurvey(sample, l.delimiter, req)
	}
	l.width = s.width

	header, err := s.findHeader()
	if err != nil {
		return nil, err
	}
	start, titles := header+1, header
	if header >= 0 {
		s.nameColumns(l, header)
	} else {
		start = s.findData()
		titles = start
		if start > 0 && req.header != no && s.nameColumnsFromComment(l, s.rows[start-1]) {
			titles--
		}
	}
	if titles > 0 {
		l.notes = append(l.notes, fmt.Sprintf("skipped %s above the table, starting with %s",
			count(titles, "line"), excerpt(sample[0].text)))
	}
	if l.index == 0 && req.want == wantVector && l.width == 2 && s.hasRowNames(l) {
		l.index = 1
	}
	l.data = sample[start:]
	return l, nil
}

func newSurvey(sample []record, delimiter byte, req *request) *survey {
	s := &survey{request: req, delimiter: delimiter, width: 1}
	widths := map[int]int{}
	for _, rec := range sample {
		r := row{record: rec, comment: true}
		if !isComment(rec.text) {
			r = newRow(rec, delimiter)
		}
		s.rows = append(s.rows, r)
		if w := r.width(); r.hasNumbers() {
			if widths[w]++; widths[w] > widths[s.width] || widths[w] == widths[s.width] && w > s.width {
				s.width = w
			}
		}
	}
	if len(widths) == 0 && len(s.rows) > 0 {
		s.width = max(s.rows[len(s.rows)-1].width(), 1)
	}

	texts := make([]int32, s.width)
	for _, r := range s.rows {
		if r.hasNumbers() && r.width() == s.width {
			for j, k := range r.kinds {
				if k >= wordCell {
					texts[j]++
				}
			}
		}
	}
	s.numeric = make([]bool, s.width)
	for j, n := range texts {
		s.numeric[j] = 2*int(n) <= widths[s.width]
	}

	s.first = slices.IndexFunc(s.rows, func(r row) bool { return r.width() == s.width && s.looksLikeData(r) })
	if s.first < 0 {
		s.first = slices.IndexFunc(s.rows, func(r row) bool { return r.hasNumbers() })
	}
	if s.first < 0 { // no numbers at all: let the second row raise the error
		s.first = len(s.rows)
		if i := slices.IndexFunc(s.rows, func(r row) bool { return !r.comment }); i >= 0 {
			s.first = i + 1
		}
	}
	return s
}

// looksLikeData reports whether r has text only where the other rows do.
func (s *survey) looksLikeData(r row) bool {
	for j, k := range r.kinds {
		if k >= wordCell && (j >= s.width || s.numeric[j]) {
			return false
		}
	}
	return !r.comment && r.texts() < r.width()
}

// adjacent reports whether no empty line follows row i.
func (s *survey) adjacent(i int) bool {
	return i+1 < len(s.rows) && s.rows[i+1].line == s.rows[i].line+1+bytes.Count(s.rows[i].text, []byte{'\n'})
}

// findData returns the first row of a table without a header. In doubt a row
// counts as data, where it raises an error, rather than as a title.
func (s *survey) findData() int {
	for i, r := range s.rows[:s.first] {
		switch {
		case r.comment:
		case r.onlyWords():
			if s.header == no && r.width() == s.width && i+1 == s.first && s.adjacent(i) {
				return i
			}
		case r.width() == s.width, r.kinds[0] != wordCell, s.delimiter != ' ' && s.adjacent(i):
			return i
		}
	}
	return s.first
}

// findHeader returns the row that names the columns, or -1.
func (s *survey) findHeader() (int, error) {
	if s.header == no {
		return -1, nil
	}
	for i := s.first - 1; i >= 0; i-- {
		if !s.rows[i].onlyWords() || !s.fits(i) {
			continue
		}
		if i > 0 && s.header == auto && s.adjacent(i-1) {
			if above := s.rows[i-1]; above.onlyWords() && above.width() == s.width && above.filled() >= s.rows[i].filled() {
				return 0, fmt.Errorf("line %d, column 1: %s is not a number, and lines %d and %d both look like a header; "+
					"remove one or start it with #, or use --header yes to take the lower",
					s.rows[i].line, excerpt(s.firstCell(s.rows[i])), above.line, s.rows[i].line)
			}
		}
		return i, nil
	}

	// Names that are numbers need more evidence.
	if i := slices.IndexFunc(s.rows, func(r row) bool { return !r.comment && r.width() == s.width }); i >= 0 && i <= s.first {
		if is, err := s.isNumericHeader(i); is || err != nil {
			return i, err
		}
	}

	// A header of the wrong width is kept, for the rows to be refused against
	// it. Between spaces, though, a title has any number of cells.
	for i := s.first - 1; i >= 0 && s.adjacent(i); i-- {
		r := s.rows[i]
		offByOne := r.width() == s.width-1 || r.width() == s.width+1
		if r.onlyWords() && r.filled() > 1 && (s.delimiter != ' ' || offByOne) {
			return i, nil
		}
	}
	return -1, nil
}

// fits reports whether row i has a name for nearly every column. A title that
// a spreadsheet padded with separators does not.
func (s *survey) fits(i int) bool {
	r := s.rows[i]
	if r.width() == s.width || s.isOneNameShort(i) {
		return true
	}
	return s.delimiter != ' ' && r.width() < s.width && s.width <= r.cells && 2*r.filled() > s.width
}

// isOneNameShort reports whether row i is a header as R's write.table leaves
// it, with no name over the row names. Those are text, quoted, or 1, 2, 3…
func (s *survey) isOneNameShort(i int) bool {
	if s.first >= len(s.rows) || s.rows[i].width() != s.width-1 {
		return false
	}
	header, first := s.rows[i], s.rows[s.first]
	if s.delimiter != ' ' && header.cells != first.cells-1 {
		return false
	}
	_, whole := parseCount(s.firstCell(first))
	onlyLabelQuoted := hasPrefix(trimBlanks(first.text), `"`) && bytes.Count(first.text, []byte{'"'}) < 2*s.width
	return !s.numeric[0] || whole && onlyLabelQuoted || s.countsRows(s.first)
}

// countsRows reports whether the first column counts up by one from 0 or 1.
func (s *survey) countsRows(from int) bool {
	next := int64(-1)
	for _, r := range s.rows[from:] {
		if r.comment {
			continue
		}
		n, ok := parseCount(s.firstCell(r))
		if !ok || n != next && (next >= 0 || n > 1) {
			return false
		}
		next = n + 1
	}
	return true
}

func (s *survey) firstCell(r row) []byte {
	cell, _, _ := cutCell(r.text, s.delimiter)
	return cell
}

// isNumericHeader reports whether row i is a header although it holds numbers.
func (s *survey) isNumericHeader(i int) (bool, error) {
	r := s.rows[i]
	if s.header == yes {
		return true, nil
	}
	names := s.cellNames(r)
	isTarget := func(name string) bool { return kindOf([]byte(name)) == wordCell && sameName(name, s.target) }
	if pandasIndex.MatchString(names[0]) || s.target != "" && !s.looksLikeData(r) && slices.ContainsFunc(names, isTarget) {
		return true, nil
	}

	// pandas calls unnamed columns 0, 1, 2…
	indexed := names[0] == ""
	if indexed {
		names = names[1:]
	}
	counted := 0
	for counted < len(names) && names[counted] == strconv.Itoa(counted) {
		counted++
	}
	if indexed && r.tally[emptyCell] == 1 && i+1 < len(s.rows) && (!s.numeric[0] || s.countsRows(i+1) && len(s.rows) > i+2) {
		return true, nil
	}
	switch rest := names[counted:]; {
	case counted == 0 || slices.ContainsFunc(rest, func(name string) bool { return kindOf([]byte(name)) != wordCell }):
		return false, nil
	case indexed || counted > 2 && len(rest) > 0 && !s.looksLikeData(r):
		return true, nil
	case counted > 2 && len(rest) == 0 && s.mostlyFractions(i+1):
		return false, fmt.Errorf("line %d: %s may be data or the column numbers that pandas writes; use --header yes or --header no",
			r.line, excerpt(r.text))
	}
	return false, nil
}

// mostlyFractions reports whether most cells from a row on have a decimal mark.
func (s *survey) mostlyFractions(from int) bool {
	fractions, all := 0, 0
	for _, r := range s.rows[from:] {
		for cell := range cells(r.text, s.delimiter) {
			if all++; bytes.ContainsAny(cell, ".,") {
				fractions++
			}
		}
	}
	return fractions >= 6 && 2*fractions > all
}

func (s *survey) cellNames(r row) []string {
	names := make([]string, 0, r.cells)
	for cell := range cells(r.text, s.delimiter) {
		names = append(names, cellName(cell))
	}
	return names[:r.width()]
}

// pandasIndex matches the names that pandas and readr make up for an index
// column when they read it back.
var pandasIndex = regexp.MustCompile(`^(?i:unnamed: 0(\.\d+)*|\.\.\.1)$`)

// nameColumns makes row i the header.
func (s *survey) nameColumns(l *layout, i int) {
	r := s.rows[i]
	l.names, l.headerLine = s.cellNames(r), r.line
	if s.isOneNameShort(i) {
		l.names = slices.Insert(l.names, 0, "")
	} else if s.fits(i) {
		l.names = append(l.names, make([]string, s.width-r.width())...)
	}
	l.width = len(l.names)
	for l.index < l.width-1 && (l.names[l.index] == "" || pandasIndex.MatchString(l.names[l.index])) {
		l.index++
	}
	if l.index == 1 {
		l.notes = append(l.notes, "skipped column 1, an unnamed index")
	} else if l.index > 1 {
		l.notes = append(l.notes, fmt.Sprintf("skipped columns 1 to %d, an unnamed index", l.index))
	}
	if !utf8.Valid(r.text) {
		l.notes = append(l.notes, "the header is not UTF-8 and was read as Windows-1252; if names look wrong, use --encoding")
	}
}

// nameColumnsFromComment takes the names from a comment just above the data,
// as NumPy's savetxt writes them, if it has one for each column.
func (s *survey) nameColumnsFromComment(l *layout, comment row) bool {
	text := trimBlanks(comment.text)
	if !comment.comment || text[0] != '#' && text[0] != '%' {
		return false
	}
	// In "#,a,b" and "%fat,b" the sign belongs to the first name.
	for _, text := range [][]byte{bytes.TrimLeft(bytes.TrimPrefix(bytes.TrimLeft(text, "#"), []byte("% ")), " \t"), text} {
		if r := newRow(record{text: text}, s.delimiter); r.onlyWords() && r.width() == s.width && r.filled() == s.width {
			l.names, l.headerLine = s.cellNames(r), comment.line
			return true
		}
	}
	return false
}

// hasRowNames reports whether two columns are the names and values of a vector.
func (s *survey) hasRowNames(l *layout) bool {
	return !s.numeric[0] || l.names != nil && strings.EqualFold(l.names[0], "name")
}

var (
	commaNumber     = regexp.MustCompile(`^\s*[-+]?\d+(,\d+)?([eE][-+]?\d+)?\s*$`)
	onlyAsAFraction = regexp.MustCompile(`-0,|,0\d`)
)

// isColumnOfDecimalCommas settles whether lines such as 1,5 are one number or
// two. A data set needs two columns, so there they are two.
func (s *survey) isColumnOfDecimalCommas() (bool, error) {
	if s.delimiter != ',' || s.request.delimiter != 0 || s.decimal != 0 || s.want == wantDataset {
		return false, nil
	}
	start := slices.IndexFunc(s.rows, func(r row) bool { return r.hasNumbers() })
	if start < 0 {
		return false, nil
	}
	var example *row
	proven := false
	for i := start; i < len(s.rows); i++ {
		if r := &s.rows[i]; !r.comment {
			if !commaNumber.Match(r.text) {
				return false, nil
			}
			if example == nil && r.width() == 2 {
				example = r
			}
			proven = proven || onlyAsAFraction.Match(r.text)
		}
	}
	names := 0
	if start > 0 && s.adjacent(start-1) {
		names = s.rows[start-1].width()
	}
	switch vector := s.want == wantVector; {
	case example == nil || names > 1:
		return false, nil
	case vector && (proven || names == 1 && !s.countsRows(start)):
		return true, nil
	case names == 1 || proven || vector && start+1 < len(s.rows):
		return false, fmt.Errorf("line %d: %s may be one number or two columns; use --decimal comma or --delimiter comma",
			example.line, excerpt(example.text))
	}
	return false, nil
}
