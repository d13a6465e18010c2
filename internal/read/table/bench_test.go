package table

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/saifuse/saifuse/internal/realdata"
)

// writeSimulated writes a CSV file of normal deviates with this many decimals,
// or with all 17 digits if decimals is -1.
func writeSimulated(t testing.TB, rows, cols, decimals int) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "x.csv")
	f, err := os.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	w, random := bufio.NewWriter(f), rand.New(rand.NewPCG(1, 2))
	fmt.Fprint(w, "sample")
	for j := range cols {
		fmt.Fprintf(w, ",g%d", j)
	}
	for i := range rows {
		fmt.Fprintf(w, "\ns%d", i)
		for range cols {
			_, _ = w.Write(strconv.AppendFloat(append(w.AvailableBuffer(), ','), random.NormFloat64(), 'f', decimals, 64))
		}
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	return path
}

// benchmarkRead reports the time for a cell, the memory allocated as a multiple
// of the matrix, and how many times as long pandas takes, if $PYTHON has it.
func benchmarkRead(b *testing.B, path string) {
	cells := 0
	bytes := allocated(func() {
		for b.Loop() {
			t, err := Read(path, Options{})
			if err != nil {
				b.Fatal(err)
			}
			cells += t.Rows * t.Cols
		}
	})
	b.ReportMetric(float64(b.Elapsed())/float64(cells), "ns/cell")
	b.ReportMetric(float64(bytes)/float64(8*cells), "matrices")
	if python := os.Getenv("PYTHON"); python != "" {
		const script = "import pandas, sys, timeit; print(min(timeit.repeat(lambda: pandas.read_csv(sys.argv[1], index_col=0), number=1, repeat=2)))"
		out, err := exec.Command(python, "-c", script, path).Output()
		seconds, _ := strconv.ParseFloat(strings.TrimSpace(string(out)), 64)
		if err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(seconds*float64(b.N)/b.Elapsed().Seconds(), "x-pandas")
	}
}

func BenchmarkCSV(b *testing.B) {
	for _, c := range []struct{ rows, cols, decimals int }{
		{100, 20_000, 4}, {1000, 2000, 4}, {1000, 20_000, 4}, {1000, 20_000, -1},
	} {
		b.Run(fmt.Sprintf("%dx%d/decimals=%d", c.rows, c.cols, c.decimals), func(b *testing.B) {
			benchmarkRead(b, writeSimulated(b, c.rows, c.cols, c.decimals))
		})
	}
}

func BenchmarkLeukaemia(b *testing.B) {
	benchmarkRead(b, realdata.Path(b, "data/genes/all_leukemia/expression.csv.gz"))
}
