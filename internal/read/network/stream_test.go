package network_test

import (
	"io"
	"runtime"
	"slices"
	"strconv"
	"testing"

	"github.com/saifuse/saifuse/graph"
)

const simulatedProteins = 19_000

// links simulates a STRING download: rows sorted by their first protein, each
// joined to the same number of neighbours on either side of it in a ring, so
// that every pair comes in both directions. It notes the most memory in use.
type links struct {
	neighbours, protein int
	names               []string
	buffer, unread      []byte
	peak                uint64
}

func newLinks(rows int) *links {
	l := &links{neighbours: rows / simulatedProteins / 2, unread: []byte("protein1 protein2 combined_score\n")}
	for u := range simulatedProteins {
		l.names = append(l.names, "9606.ENSP"+strconv.Itoa(10_000_000_000+u))
	}
	return l
}

func (l *links) Read(p []byte) (int, error) {
	if len(l.unread) == 0 {
		if l.protein == simulatedProteins {
			return 0, io.EOF
		}
		u, rows := l.protein, l.buffer[:0]
		for k := -l.neighbours; k <= l.neighbours; k++ {
			if v := (u + 29*k + simulatedProteins) % simulatedProteins; k != 0 {
				rows = append(append(append(append(rows, l.names[u]...), ' '), l.names[v]...), ' ')
				rows = append(strconv.AppendInt(rows, int64(150+(u+v)%850), 10), '\n')
			}
		}
		if l.buffer, l.unread, l.protein = rows, rows, u+1; u%100 == 0 {
			l.measure()
		}
	}
	n := copy(p, l.unread)
	l.unread = l.unread[n:]
	return n, nil
}

func (l *links) measure() {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	l.peak = max(l.peak, stats.HeapAlloc)
}

// fewProteins keeps a tenth of the simulated proteins.
func fewProteins(name string) (string, bool) { return name, name[len(name)-1] == '0' }

func TestStreamHoldsOnlyKeptEdges(t *testing.T) {
	const rows = 40 * simulatedProteins
	runtime.GC()
	var before, after runtime.MemStats
	in := newLinks(rows)
	runtime.ReadMemStats(&before)
	g, source, err := graph.Read(in, graph.ReadOptions{Rename: fewProteins})
	runtime.ReadMemStats(&after)
	if err != nil {
		t.Fatal(err)
	}
	// A kept protein keeps its 10th and 20th neighbours.
	const kept = 2 * simulatedProteins / 10
	if len(g.Edges()) != kept || source.Repeats != kept || source.Dropped != rows-2*kept {
		t.Errorf("kept %d edges, with %d repeats and %d dropped", len(g.Edges()), source.Repeats, source.Dropped)
	}
	if used, all := after.TotalAlloc-before.TotalAlloc, uint64(rows*24); used > all/2 {
		t.Errorf("allocated %d bytes, where all the rows would take %d", used, all)
	}
}

func TestStreamMergesRepeatsOnTheWay(t *testing.T) {
	const rows = 40 * simulatedProteins
	g, source, err := graph.Read(newLinks(rows), graph.ReadOptions{})
	if err != nil || len(g.Edges()) != rows/2 || source.Repeats != rows/2 {
		t.Fatalf("got %d repeats (%v), want %d and as many edges", source.Repeats, err, rows/2)
	}
	if !slices.Equal(g.Edges(), must(graph.New(g.Names(), g.Edges())).Edges()) {
		t.Error("the edges are out of order")
	}
}

// BenchmarkStream reads 12 million simulated rows, and reports the largest heap.
func BenchmarkStream(b *testing.B) {
	for _, c := range []struct {
		name    string
		options graph.ReadOptions
	}{
		{"few-proteins", graph.ReadOptions{Rename: fewProteins}},
		{"high-scores", graph.ReadOptions{MinScore: new(965.0)}},
		{"everything", graph.ReadOptions{}},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				runtime.GC()
				in := newLinks(12_008_000)
				g, _, err := graph.Read(in, c.options)
				if err != nil {
					b.Fatal(err)
				}
				in.measure()
				b.ReportMetric(float64(len(g.Edges())), "edges")
				b.ReportMetric(float64(in.peak)/1e6, "peak-MB")
			}
		})
	}
}
