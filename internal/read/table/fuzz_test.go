package table

import (
	"math"
	"strings"
	"testing"

	"github.com/saifuse/saifuse/internal/read/textio"
)

// checkRead requires that any content gives an error that names the file, or a
// table that keeps its promises through every operation.
func checkRead(t *testing.T, content string, opts Options) {
	opts.Limits = textio.Limits{Cells: 1 << 14, Line: 1 << 16, Unpacked: 1 << 20}
	table, err := readFrom(strings.NewReader(content), "file", opts)
	if err != nil {
		if !strings.HasPrefix(err.Error(), "file") {
			t.Fatalf("the error does not name the file: %v", err)
		}
		return
	}
	if table.Rows == 0 || table.Cols == 0 || table.Outcomes != nil && table.Outcomes.Rows != table.Rows {
		t.Fatalf("the table is %d × %d, with outcomes %v", table.Rows, table.Cols, table.Outcomes)
	}
	for _, change := range []func(){
		func() {},
		func() { table.Drop(table.Annotations()...) },
		table.Transpose,
		func() { _, _ = table.Collapse(MaxVariance) },
	} {
		change()
		if !table.IsSparse() && len(table.Data) != table.Rows*table.Cols || table.IDs != nil && len(table.IDs) != table.Rows || table.Names != nil && len(table.Names) != table.Cols {
			t.Fatalf("the sizes disagree: %+v", table)
		}
		table.Each(func(i, j int, v *float64) {
			if at := table.At(i, j); at != *v && !math.IsNaN(at) {
				t.Fatalf("cell (%d, %d) is both %v and %v", i, j, at, *v)
			}
		})
		_ = table.CheckNames()
		faulty := table.CheckNumeric() != nil || table.CheckComplete() != nil
		for _, v := range table.Data {
			if math.IsInf(v, 0) || math.IsNaN(v) && !faulty {
				t.Fatalf("%v passes every check", v)
			}
		}
	}
}

func FuzzDelimited(f *testing.F) {
	for _, text := range dialects {
		f.Add(text[max(len(text)-200, 0):], uint8(0))
	}
	f.Fuzz(func(t *testing.T, content string, header uint8) {
		checkRead(t, content, Options{Header: []Header{DetectHeader, WithHeader, NoHeader}[header%3]})
	})
}

func fuzzFormat(f *testing.F, format Format) {
	for _, c := range formatCases {
		if c.format == format {
			f.Add(c.text)
		}
	}
	f.Fuzz(func(t *testing.T, content string) { checkRead(t, content, Options{Format: format}) })
}

func FuzzGCT(f *testing.F)    { fuzzFormat(f, GCT) }
func FuzzCLS(f *testing.F)    { fuzzFormat(f, CLS) }
func FuzzGEO(f *testing.F)    { fuzzFormat(f, GEO) }
func FuzzLibSVM(f *testing.F) { fuzzFormat(f, LibSVM) }
func FuzzNumPy(f *testing.F)  { fuzzFormat(f, NumPy) }

// FuzzSheet varies the XML, since a changed archive only fails its checksum.
func FuzzSheet(f *testing.F) {
	f.Add(smallSheet)
	f.Fuzz(func(t *testing.T, rows string) { checkRead(t, workbookOf(t, rows), Options{}) })
}

func FuzzMatrixMarket(f *testing.F) { fuzzFormat(f, MatrixMarket) }
