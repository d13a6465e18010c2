package table

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"

	"github.com/saifuse/saifuse/internal/lazy"
	"github.com/saifuse/saifuse/internal/read/textio"
	"github.com/saifuse/saifuse/internal/sparse"
)

var libSVMLine = lazy.Regexp(`^\s*[-+]?[\d.][\d.,eE+-]*\s+(qid:\d+\s+)?\d+:[-+]?[\d.]+([eE][-+]?\d+)?(\s+\d+:\S|\s*$|\s*#)`)

// isLibSVM reports whether the first line with more than a label has pairs.
func isLibSVM(lines [][]byte) bool {
	for _, line := range lines {
		if !isNumber(bytes.TrimSpace(line)) {
			return libSVMLine().Match(line)
		}
	}
	return false
}

// sparseRows holds a LibSVM file until its width is known.
type sparseRows struct {
	labels  []string
	ends    []int // of each row in indices and values
	indices []int32
	values  []float64
	largest int
	hasZero bool
	stated  string // the base that scikit-learn's comment gives
}

// readLibSVM reads lines of "label index:value ...", with the indices in
// increasing order from 1 and zeros left out. It also takes SVMlight's comments
// and query ids, and scikit-learn's indices from 0.
func readLibSVM(in *textio.Reader, opts Options) (*Table, error) {
	t := &Table{Source: in.Name, Format: LibSVM, Oriented: true}
	var s sparseRows
	for line, ok := in.Next(); ok; line, ok = in.Next() {
		if base, ok := baseComments[string(line)]; ok {
			s.stated = base
		}
		if line, _, _ = bytes.Cut(line, []byte("#")); textio.IsBlank(line) {
			continue
		}
		if err := s.add(line); err != nil {
			return nil, in.Errorf("%w", err)
		}
		t.Rows, t.lines = t.Rows+1, append(t.lines, in.Line())
		if err := in.Limits.CheckCells(int64(max(t.Rows, s.largest, len(s.values))), 1); err != nil {
			return nil, in.Errorf("%d values, up to feature %d, are %w", len(s.values), s.largest, err)
		}
	}
	if in.Err() != nil || len(s.values) == 0 {
		return nil, failure(in, "%w", errNoRows)
	}
	base, why := s.base(opts)
	if base != 0 && (base != 1 || s.hasZero) {
		return nil, fmt.Errorf("%s: the features count from %d%s, but this file's first index is %d; write it with the same base", in.Name, base, why, slices.Min(s.indices))
	}
	if t.record(keyIndexBase, strconv.Itoa(base)); base == 0 {
		t.notef("the features count from 0%s", why)
	}
	t.Cols = max(s.largest+1-base, opts.MinCols)
	if err := t.checkSparseSize(len(s.values), in.Limits, fmt.Sprintf("feature %d", s.largest)); err != nil {
		return nil, err
	}
	for k := range s.indices {
		s.indices[k] -= int32(base)
	}
	t.setEntries(&sparse.Matrix{Height: t.Cols, Starts: append([]int{0}, s.ends...), Rows: s.indices, Values: s.values})
	var outcomes outcomeList
	outcomes.add("label", s.labels)
	t.Outcomes = outcomes.table(t)
	t.Outcomes.lines = t.lines
	return t, nil
}

var baseComments = map[string]string{"# Column indices are zero-based": "0", "# Column indices are one-based": "1"}

// base returns the index of the first feature, and a phrase for how it is
// known. That index 0 is absent proves nothing: the feature may be all zeros.
func (s *sparseRows) base(opts Options) (base int, why string) {
	if opts.IndexBase != nil {
		return *opts.IndexBase, ", as was given"
	}
	if base, err := strconv.Atoi(s.stated); err == nil {
		return base, ", as the file's comment says"
	}
	if base, err := strconv.Atoi(opts.Fitted[keyIndexBase]); err == nil {
		return base, ", as in the fitted file"
	}
	if s.hasZero {
		return 0, ""
	}
	return 1, ""
}

func (s *sparseRows) add(line []byte) error {
	fields := bytes.Fields(line)
	label := sampleRow{fields: fields}.at(0)
	if _, ok := plain.parse(label); len(label) == 0 || !ok && !isMissing(label) {
		return fmt.Errorf("%s does not begin with one number, the label, as a line of LibSVM must", quote(line))
	}
	previous := -1
	for _, pair := range fields[1:] {
		before, after, found := bytes.Cut(pair, []byte(":"))
		if string(before) == "qid" {
			continue
		}
		index, err := strconv.ParseUint(string(before), 10, 31)
		value, ok := parseEntry(after)
		if !found || err != nil || !ok {
			return fmt.Errorf("%s is not index:value, with a whole index below 2^31 and a finite number; correct it", quote(pair))
		}
		if int(index) <= previous {
			return fmt.Errorf("index %d follows %d; put the indices in increasing order", index, previous)
		}
		previous = int(index)
		s.indices, s.values = append(s.indices, int32(index)), append(s.values, value)
		s.largest, s.hasZero = max(s.largest, previous), s.hasZero || index == 0
	}
	s.labels, s.ends = append(s.labels, string(label)), append(s.ends, len(s.values))
	return nil
}
