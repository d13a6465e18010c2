package table

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/read/textio"
)

const dataSetBegin, dataSetEnd = "!dataset_table_begin", "!dataset_table_end"

func isDataSet(line []byte) bool {
	return bytes.HasPrefix(line, []byte("^DATASET")) || bytes.HasPrefix(line, []byte("^DATABASE")) || bytes.HasPrefix(line, []byte(dataSetBegin))
}

// A subset is some samples of a data set that share the value of one factor.
type subset struct{ factor, value, samples string }

// readDataSet reads a GEO data set in SOFT form. Lines of "key = value" describe
// its subsets, and its table has a probe, a symbol, the samples, and in the full
// version more annotation.
func readDataSet(in *textio.Reader, opts Options) (*Table, error) {
	subsets := []subset{{}}
	for line, ok := in.Next(); !bytes.HasPrefix(line, []byte(dataSetBegin)); line, ok = in.Next() {
		if !ok {
			return nil, failure(in, "the line %s is missing, so this is no data set or is cut short; of a series, download the *_series_matrix.txt.gz", dataSetBegin)
		}
		key, value, _ := strings.Cut(string(line), "=")
		switch last, value := &subsets[len(subsets)-1], strings.TrimSpace(value); strings.TrimSpace(key) {
		case "^SUBSET":
			subsets = append(subsets, subset{})
		case "!subset_type":
			last.factor = value
		case "!subset_description":
			last.value = value
		case "!subset_sample_id":
			last.samples = value
		}
	}
	fields, _ := in.Record(textio.Tab)
	header, symbols := texts(fields[:sampleRow{fields: fields}.width()]), 0
	if len(header) > 1 && header[1] == "IDENTIFIER" {
		symbols = 1
	}
	if len(header) < 2+symbols {
		return nil, failure(in, "the table of the data set has no header of samples; download the file again")
	}
	isSample, trailing := func(name string) bool { return strings.HasPrefix(name, "GSM") }, 0
	for isSample(header[1+symbols]) && !isSample(header[len(header)-1-trailing]) {
		trailing++
	}
	t := &Table{Source: in.Name, Format: GEO, Cols: len(header), Names: header}
	if complete, err := t.readGeneRows(in, textio.Tab, symbols, trailing, dataSetEnd, opts); err != nil {
		return nil, err
	} else if !complete {
		return nil, fmt.Errorf("%s: the line %s is missing, so the file is cut short; download it again", in.Name, dataSetEnd)
	}
	var outcomes outcomeList
	for _, s := range subsets {
		if s.factor == "" {
			continue
		}
		if !slices.Contains(outcomes.names, s.factor) {
			if err := in.Limits.CheckCells(int64(len(outcomes.names)+1), int64(t.Rows)); err != nil {
				return nil, fmt.Errorf("%s: %w", in.Name, err)
			}
			outcomes.add(s.factor, make([]string, t.Rows))
		}
		for id := range strings.SplitSeq(s.samples, ",") {
			if i := slices.Index(t.IDs, strings.TrimSpace(id)); i >= 0 {
				outcomes.columns[slices.Index(outcomes.names, s.factor)][i] = s.value
			}
		}
	}
	if t.Outcomes = outcomes.table(t); t.Outcomes != nil {
		t.notef("the samples are described by %s", quoteAll(outcomes.names))
	}
	return t, nil
}
