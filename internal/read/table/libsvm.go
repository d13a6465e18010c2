package table

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"strconv"

	"github.com/saifuse/saifuse/internal/read/textio"
)

var libSVMLine = regexp.MustCompile(`^\s*[-+]?[\d.][\d.,eE+-]*\s+(qid:\d+\s+)?\d+:[-+]?[\d.]+([eE][-+]?\d+)?(\s+\d+:\S|\s*$|\s*#)`)

// isLibSVM reports whether the first line with more than a label has pairs.
func isLibSVM(lines [][]byte) bool {
	for _, line := range lines {
		if !isNumber(bytes.TrimSpace(line)) {
			return libSVMLine.Match(line)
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
}

// readLibSVM reads lines of "label index:value ...", with the indices in
// increasing order from 1 and zeros left out. It also takes SVMlight's comments
// and query ids, and scikit-learn's indices from 0.
func readLibSVM(in *textio.Reader, opts Options) (*Table, error) {
	t := &Table{Source: in.Name, Format: LibSVM, Oriented: true}
	var s sparseRows
	for line, ok := in.Next(); ok; line, ok = in.Next() {
		if line, _, _ = bytes.Cut(line, []byte("#")); textio.IsBlank(line) {
			continue
		}
		if err := s.add(line); err != nil {
			return nil, in.Errorf("%w", err)
		}
		t.Rows, t.lines = t.Rows+1, append(t.lines, in.Line())
		if err := in.Limits.CheckCells(int64(t.Rows), int64(s.largest)); err != nil {
			return nil, in.Errorf("with its zeros, a table that reaches feature %d has %w", s.largest, err)
		}
	}
	if in.Err() != nil || len(s.values) == 0 {
		return nil, failure(in, "%w", errNoRows)
	}
	base := 1
	if s.hasZero {
		base = 0
		t.notef("the features count from 0")
	}
	t.Cols = max(s.largest+1-base, opts.MinCols)
	if err := in.Limits.CheckCells(int64(t.Rows), int64(t.Cols)); err != nil {
		return nil, fmt.Errorf("%s: %w", in.Name, err)
	}
	// One wrong index must not cost gigabytes.
	if cells := t.Rows * t.Cols; in.Limits.Cells == textio.DefaultCells && cells > 1<<24 && cells/len(s.values) > 1e5 {
		return nil, fmt.Errorf("%s: feature %d makes a table of %d cells that is nearly all zeros; correct that index, or raise --max-cells to read it anyway", in.Name, s.largest, cells)
	}
	t.Data = make([]float64, t.Rows*t.Cols)
	k := 0
	for i, end := range s.ends {
		for ; k < end; k++ {
			t.Data[i*t.Cols+int(s.indices[k])-base] = s.values[k]
		}
	}
	var outcomes outcomeList
	outcomes.add("label", s.labels)
	t.Outcomes = outcomes.table(t)
	t.Outcomes.lines = t.lines
	return t, nil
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
		value, ok := plain.parse(after)
		if !ok && len(after) > 0 && isMissing(after) {
			value, ok = math.NaN(), true
		}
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
