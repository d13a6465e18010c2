package table

import (
	"errors"
	"runtime"
	"strings"
	"testing"

	"github.com/saifuse/saifuse/internal/message/messagetest"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// allocated returns the bytes that f allocates, freed or not.
func allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestLimits(t *testing.T) {
	book := workbookOf(t, `<row><c><v>1</v></c><c><v>2</v></c></row><row><c><v>3</v></c><c><v>4</v></c></row>`)
	for _, c := range []struct {
		name, text   string
		tight, loose textio.Limits
		flag         string
	}{
		{"csv", dialects["csv"], textio.Limits{Cells: 8}, textio.Limits{Cells: 9}, "--max-cells"},
		{"csv", dialects["csv"], textio.Limits{Line: 8}, textio.Limits{Line: 9}, "--max-line"},
		{"gct", smallGCT, textio.Limits{Cells: 5}, textio.Limits{Cells: 10}, "--max-cells"},
		{"geo", smallGEO, textio.Limits{Cells: 5}, textio.Limits{Cells: 20}, "--max-cells"},
		{"cls", "3 2 1\n# a b\na b a\n", textio.Limits{Cells: 2}, textio.Limits{Cells: 3}, "--max-cells"},
		{"libsvm", "1 1:1\n0 50:1\n", textio.Limits{Cells: 49}, textio.Limits{Cells: 50}, "--max-cells"},
		{"npy", npyFile("|u1", "False", "2, 2", "abcd"), textio.Limits{Cells: 3}, textio.Limits{Cells: 4}, "--max-cells"},
		{"xlsx", book, textio.Limits{Cells: 3}, textio.Limits{Cells: 4}, "--max-cells"},
		{"xlsx", book, textio.Limits{Depth: 4}, textio.Limits{Depth: 5}, "--max-depth"},
		{"xlsx", book, textio.Limits{Unpacked: 100}, textio.Limits{Unpacked: 1000}, "--max-unpacked"},
	} {
		t.Run(c.name+c.flag, func(t *testing.T) {
			_, err := readFrom(strings.NewReader(c.text), "f", Options{Limits: c.tight})
			if e, ok := errors.AsType[*textio.LimitError](err); !ok || messagetest.Flags.Spell(e.Key) != c.flag {
				t.Errorf("got %v, want a refusal that names %s", err, c.flag)
			}
			parse(t, c.text, Options{Limits: c.loose})
		})
	}
}

func TestClaimsAllocateNothing(t *testing.T) {
	for _, c := range []struct{ text, phrase string }{
		{"#1.2\n99999999999\t99999999999\nName\tDescription\ta\n", "--max-cells"},
		{"#1.2\n400000000\t1\nName\tDescription\ta\ng\td\t1\n", "cut short"},
		{"#1.3\n1\t1\t0\t400000000\nid\ta\ng\t1\n", "0 of the header's 2 fields"},
		{"#1.3\n1\t1\t9223372036854775807\t0\nid\ta\ng\t1\n", "line of sizes"},
		{"400000000 2 1\n# a b\na b\n", "2 labels"},
		{"1 2000000000:1\n", "--max-cells"},
		{"1 400000000:1\n", "nearly all zeros"},
		{npyFile("<f8", "False", "20000, 20000", "12345678"), "ends before"},
		{npyFile("|u1", "False", "1, 400000000", "12345678"), "ends before"},
		{npyFile("<f8", "False", "4294967296, 4294967296", ""), "--max-cells"},
		{npyFile("<f8", "False", "99999999999999999999999,", ""), "--max-cells"},
		{"\x93NUMPY\x02\x00\xff\xff\xff\xff{", "header is damaged"},
		{workbookClaiming(t, 1<<40), "--max-unpacked"},
		{workbookClaiming(t, 1<<31), "500 to 1"},
		{workbookClaiming(t, 1<<25), "damaged"},
		{workbookClaiming(t, 10), "damaged"},
		{workbookOf(t, `<row r="2000000000"><c r="A2000000000"><v>1</v></c></row>`), "damaged"},
		{workbookOf(t, `<row><c r="ZZZZZZ1"><v>1</v></c></row>`), "out of place"},
	} {
		if bytes := allocated(func() { refused(t, c.text, Options{}, c.phrase) }); bytes > 4<<20 {
			t.Errorf("%.60q allocates %d bytes", c.text, bytes)
		}
	}
}

func TestWorkbookBomb(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector, which runs the short tests, allocates more")
	}
	bomb := workbookOf(t, "<row><c><v>"+strings.Repeat("0", 32<<20)+"</v></c></row>")
	opts := Options{Limits: textio.Limits{Line: 1 << 20}}
	if bytes := allocated(func() { refused(t, bomb, opts, "--max-line") }); bytes > 12<<20 {
		t.Errorf("allocated %d bytes", bytes)
	}
}

func TestMemoryFollowsTheMatrix(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector, which runs the short tests, allocates more")
	}
	const rows, cols = 1000, 1000
	path := writeSimulated(t, rows, cols, 3)
	bytes := allocated(func() {
		if _, err := Read(path, Options{}); err != nil {
			t.Error(err)
		}
	})
	if matrices := float64(bytes) / (8 * rows * cols); matrices > 2.5 {
		t.Errorf("reading allocates %.1f times the matrix", matrices)
	}
}
