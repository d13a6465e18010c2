package network

import "github.com/saifuse/saifuse/internal/read/textio"

// start moves to the first row of data.
func (r *reader) start(header bool) {
	s := r.sample
	if len(s.titles) > 0 {
		r.notef("passed over the text above line %d", s.skip+1)
	}
	for range s.skip {
		r.in.Next()
	}
	if header {
		if line, ok := r.in.Next(); ok && !s.commented {
			r.in.Fields(line, s.delimiter)
		}
	}
}

// line returns the next line that is neither blank nor a comment.
func (r *reader) line() ([]byte, bool) {
	for {
		line, ok := r.in.Next()
		if !ok || !textio.IsBlank(line) && !textio.IsComment(line) {
			return line, ok
		}
	}
}

// row returns the fields of the next row of data, cut like those of the sample.
func (r *reader) row() ([][]byte, bool) {
	line, ok := r.line()
	if !ok {
		return nil, false
	}
	fields, ok := r.in.Fields(line, r.sample.delimiter)
	for i := 0; i < r.sample.margin && len(fields) > 0 && len(fields[0]) == 0; i++ {
		fields = fields[1:]
	}
	return trimEmpty(fields), ok
}

// at returns field j of a row, which is empty if the row is shorter.
func at[T string | []byte](row []T, j int) (field T) {
	if j >= 0 && j < len(row) {
		field = row[j]
	}
	return field
}
