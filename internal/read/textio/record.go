package textio

import "bytes"

// maxQuotedLines bounds the lines of one field, so that a quote that is never
// closed is reported near where it opens.
const maxQuotedLines = 100

// Record returns the fields of the next line that has any, passing over blank
// lines and rows of empty fields, but not comments. The fields are valid until
// the next read. It returns false at the end or on an error; see Err.
func (r *Reader) Record(d Delimiter) ([][]byte, bool) {
	for {
		line, ok := r.Next()
		if !ok {
			return nil, false
		}
		if !IsBlank(line) {
			return r.Fields(line, d)
		}
	}
}

// Fields splits line, which Next has just returned, and reads on if a quoted
// field holds a line end. The fields are valid until the next read. It returns
// false on an error; see Err.
func (r *Reader) Fields(line []byte, d Delimiter) ([][]byte, bool) {
	first := r.line
	var closed bool
	if r.fields, closed = d.splitRecord(r.fields, line, r.Limits.Line, r.Next); closed {
		return r.fields, true
	}
	if r.err == nil {
		r.line = first
		r.err = r.Errorf("a quote opens and is never closed; close it or remove it")
	}
	return nil, false
}

// SplitLines is Split for the record that begins with lines[0], in lines such
// as Peek gives. It also returns how many of them the record takes.
func (d Delimiter) SplitLines(dst, lines [][]byte) (fields [][]byte, used int) {
	used = 1
	fields, closed := d.splitRecord(dst, lines[0], DefaultLine, func() ([]byte, bool) {
		if used == len(lines) || IsComment(lines[0]) {
			return nil, false
		}
		used++
		return lines[used-1], true
	})
	if !closed {
		fields, _ = d.Split(fields, lines[0])
		used = 1
	}
	return fields, used
}

// splitRecord splits a line, with as many more as it takes to close its quotes.
func (d Delimiter) splitRecord(dst [][]byte, line []byte, longest int64, next func() ([]byte, bool)) (fields [][]byte, closed bool) {
	if fields, closed = d.Split(dst, line); closed {
		return fields, true
	}
	record := bytes.Clone(line)
	for lines, inField := 0, 0; inField < maxQuotedLines; lines, inField = lines+1, inField+1 {
		more, ok := next()
		if !ok || int64(len(record)+len(more)) > longest {
			break
		}
		record = append(append(record, '\n'), more...)
		if bytes.IndexByte(more, '"') < 0 {
			continue
		}
		// As it goes on from an open quote, this line may close one field and open another.
		if fields, closed = d.Split(fields, append([]byte(`"`), more...)); !closed && len(fields) > 1 {
			inField = -1
		}
		if !closed && lines >= maxQuotedLines {
			continue
		}
		if fields, closed = d.Split(fields, record); closed {
			return fields, d.quotesLineEnds(record)
		} else if lines >= maxQuotedLines {
			break
		}
	}
	return fields, false
}

// quotesLineEnds reports whether each line end in a record is inside a quoted
// field. If not, a stray quote has joined lines that do not belong together.
func (d Delimiter) quotesLineEnds(record []byte) bool {
	for len(record) > 0 {
		record = d.skipPadding(record)
		end := -1
		if bytes.HasPrefix(record, []byte(`"`)) {
			_, end, _ = d.unquote(record)
		}
		if end < 0 {
			if end = d.index(record); bytes.IndexByte(record[:end], '\n') >= 0 {
				return false
			}
		}
		record = record[min(end+1, len(record)):]
	}
	return true
}
