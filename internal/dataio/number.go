package dataio

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unsafe"
)

// exactPowers are the powers of ten that a float64 holds exactly.
var exactPowers = [...]float64{
	1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
	1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
}

// wholeNumber parses all of s as a decimal number with the given decimal
// mark, and an exponent after E or Fortran's D. The result is correctly
// rounded, and infinite on overflow.
func wholeNumber(s []byte, mark byte) (v float64, ok bool) {
	i := 0
	if len(s) > 0 && (s[0] == '-' || s[0] == '+') {
		i++
	}
	var mantissa uint64
	start := i
	for ; i < len(s) && isDigit(s[i]); i++ {
		mantissa = 10*mantissa + uint64(s[i]-'0')
	}
	digits, exponent := i-start, 0
	goSyntax := true
	if i < len(s) && s[i] == mark {
		goSyntax = mark == '.'
		i++
		for start = i; i < len(s) && isDigit(s[i]); i++ {
			mantissa = 10*mantissa + uint64(s[i]-'0')
		}
		if i == start && !goSyntax {
			return 0, false // "1," is a number and a separator
		}
		digits, exponent = digits+i-start, start-i
	}
	if digits == 0 {
		return 0, false
	}
	if i < len(s) {
		letter := s[i] | 0x20
		power, ok := parseExponent(s[i+1:])
		if !ok || letter != 'e' && letter != 'd' {
			return 0, false
		}
		goSyntax = goSyntax && letter == 'e'
		exponent += power
	}

	// One operation on two exact operands rounds correctly.
	if digits > 19 || mantissa > 1<<53 || max(exponent, -exponent) >= len(exactPowers) {
		return roundLong(s, goSyntax), true
	}
	if v = float64(int64(mantissa)); exponent < 0 {
		v /= exactPowers[-exponent]
	} else {
		v *= exactPowers[exponent]
	}
	if s[0] == '-' {
		v = -v
	}
	return v, true
}

// parseExponent parses a signed integer, saturating far beyond any exponent.
func parseExponent(s []byte) (n int, ok bool) {
	negative := len(s) > 0 && s[0] == '-'
	if negative || len(s) > 0 && s[0] == '+' {
		s = s[1:]
	}
	for _, c := range s {
		if !isDigit(c) {
			return 0, false
		}
		n = min(10*n+int(c-'0'), 1<<20)
	}
	if negative {
		n = -n
	}
	return n, len(s) > 0
}

// roundLong hands a well-formed number to strconv.
func roundLong(s []byte, goSyntax bool) float64 {
	if !goSyntax {
		s = append(make([]byte, 0, 32), s...)
		for i, c := range s {
			switch c {
			case ',':
				s[i] = '.'
			case 'd', 'D':
				s[i] = 'e'
			}
		}
	}
	v, _ := strconv.ParseFloat(unsafe.String(&s[0], len(s)), 64) // only overflow is left, and gives ±Inf
	return v
}

// parseCount parses digits alone, saturating far beyond any limit.
func parseCount(s []byte) (n int64, ok bool) {
	for _, c := range s {
		if !isDigit(c) {
			return 0, false
		}
		if n >= math.MaxInt64/10 {
			n = math.MaxInt64
		} else {
			n = 10*n + int64(c-'0')
		}
	}
	return n, len(s) > 0
}

func isFinite(v float64) bool { return v-v == 0 }

// parseValue parses a value of a format that always has a decimal point.
func parseValue(s []byte, allowInf bool) (float64, error) {
	v, ok := wholeNumber(s, '.')
	if ok && isFinite(v) {
		return v, nil
	}
	return unusualValue(s, ok, allowInf)
}

// unusualValue returns the infinity that s spells or overflows to, if that is
// allowed, or else says what is wrong with s.
func unusualValue(s []byte, overflows, allowInf bool) (float64, error) {
	switch {
	case overflows || isInfinity(s):
		if !allowInf {
			return 0, fmt.Errorf("%s is not a finite number", excerpt(s))
		}
		if s[0] == '-' || hasPrefix(s, "−") {
			return math.Inf(-1), nil
		}
		return math.Inf(1), nil
	case len(s) == 0:
		return 0, errors.New("missing value")
	case isMissing(s):
		return 0, fmt.Errorf("missing value (%s)", excerpt(s))
	}
	return 0, fmt.Errorf("%s is %w", excerpt(s), errText)
}

var errText = errors.New("not a number")

func isInfinity(s []byte) bool {
	word := bytes.TrimLeft(s, "+-−")
	return bytes.EqualFold(word, []byte("inf")) || bytes.EqualFold(word, []byte("infinity")) || string(word) == "∞"
}

// spreadsheetError matches #N/A, #DIV/0!, #VALUE! and their translations, and
// the hashes of a column that was too narrow.
var spreadsheetError = regexp.MustCompile(`^(#(N/[AD]|N[AV]|[\p{Lu}¡¿/0]+[!?])($|[,;|\s])|###+[,;|\t])`)

// isMissing reports whether s is a common way to write that a value is absent.
func isMissing(s []byte) bool {
	if len(s) > 16 {
		return false
	}
	switch strings.ToLower(string(s)) {
	case "", "na", "n/a", "<na>", "nan", "-nan", "+nan", "null", "none", "missing", "?", ".", "-":
		return true
	}
	return s[0] == '#' && spreadsheetError.Match(s)
}

var (
	typography = strings.NewReplacer("−", "-", "\u00a0", "'", "\u202f", "'", "\u2009", "'", "’", "'")

	groupedWithPoint = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((,\d{3})+|('\d{3})+)(\.\d+)?$`)
	groupedWithComma = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((\.\d{3})+|('\d{3})+)(,\d+)?$`)
)

// displayedNumber is wholeNumber for numbers as a spreadsheet displays them:
// with thousands in groups, a typographic minus or no-break spaces.
func displayedNumber(s []byte, mark byte) (v float64, ok bool) {
	if v, ok := wholeNumber(s, mark); ok {
		return v, true
	}
	if len(s) > 64 || !bytes.ContainsAny(s, "0123456789") {
		return 0, false
	}
	text := typography.Replace(strings.TrimSpace(legacyText(s)))
	grouped, separator := groupedWithPoint, ","
	if mark == ',' {
		grouped, separator = groupedWithComma, "."
	}
	if grouped.MatchString(text) {
		text = strings.ReplaceAll(strings.ReplaceAll(text, separator, ""), "'", "")
	}
	return wholeNumber([]byte(text), mark)
}
