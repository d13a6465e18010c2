package graph

import (
	"io"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"testing"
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
	g, source, err := Read(in, ReadOptions{Rename: fewProteins})
	runtime.ReadMemStats(&after)
	if err != nil {
		t.Fatal(err)
	}
	// A kept protein keeps its 10th and 20th neighbours.
	const kept = 2 * simulatedProteins / 10
	if len(g.edges) != kept || source.Repeats != kept || source.Dropped != rows-2*kept {
		t.Errorf("kept %d edges, with %d repeats and %d dropped", len(g.edges), source.Repeats, source.Dropped)
	}
	if used, all := after.TotalAlloc-before.TotalAlloc, uint64(rows*24); used > all/2 {
		t.Errorf("allocated %d bytes, where all the rows would take %d", used, all)
	}
}

func TestStreamMergesRepeatsOnTheWay(t *testing.T) {
	const rows = 40 * simulatedProteins
	g, source, err := Read(newLinks(rows), ReadOptions{})
	if err != nil || len(g.edges) != rows/2 || source.Repeats != rows/2 {
		t.Fatalf("got %d repeats (%v), want %d and as many edges", source.Repeats, err, rows/2)
	}
	if !slices.Equal(g.edges, must(New(g.names, g.edges)).edges) {
		t.Error("the edges are out of order")
	}
}

func TestEdgeSetKeepsTheHighestScores(t *testing.T) {
	const p = 300
	rng := rand.New(rand.NewPCG(7, 0))
	var set edgeSet
	edges := make([]Edge, 2*flatEdges)
	for i := range edges {
		u := rng.IntN(p)
		edges[i] = Edge{u, (u + 1 + rng.IntN(p-1)) % p, rng.NormFloat64()}
		set.add(edges[i].U, edges[i].V, edges[i].Score)
	}
	want := must(New(shuffledNames(rng, p), edges)).edges
	if !slices.Equal(set.sorted(), want) || set.repeats != len(edges)-len(want) {
		t.Errorf("got %d edges and %d repeats, want %d edges", set.held, set.repeats, len(want))
	}
}

// BenchmarkStream reads 12 million simulated rows, and reports the largest heap.
func BenchmarkStream(b *testing.B) {
	for _, c := range []struct {
		name    string
		options ReadOptions
	}{
		{"few-proteins", ReadOptions{Rename: fewProteins}},
		{"high-scores", ReadOptions{MinScore: new(965.0)}},
		{"everything", ReadOptions{}},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				runtime.GC()
				in := newLinks(12_008_000)
				g, _, err := Read(in, c.options)
				if err != nil {
					b.Fatal(err)
				}
				in.measure()
				b.ReportMetric(float64(len(g.edges)), "edges")
				b.ReportMetric(float64(in.peak)/1e6, "peak-MB")
			}
		})
	}
}
