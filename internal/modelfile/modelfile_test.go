package modelfile

import (
	"bytes"
	"encoding/json"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/loss"
)

// chainCore is a valid core of three features on a chain, with two fits.
func chainCore() *Core {
	c := &Core{
		Gamma: 0.5, Samples: 10, Features: []string{"a", "b", "c"}, Covariates: []string{"age"}, Order: []int32{2, 1, 0},
		Edges: NewEdges([]graph.Edge{{U: 0, V: 1, Score: 1}, {U: 1, V: 2, Score: 0.1}}),
		Path: []Fit{
			{Lambda: 2, Effects: []float64{1}, Starts: []int32{0}, Values: []float64{0}},
			{Lambda: 1, Effects: []float64{1}, Starts: []int32{0, 1}, Values: []float64{0, 1.0 / 3}, Groups: 1, Nonzero: 2, AIC: Statistic(math.Inf(-1))},
		},
	}
	c.SetLoss(loss.Squared{})
	c.Stamp(nil, false)
	return c
}

func textOf(t *testing.T, file any) string {
	t.Helper()
	text, err := json.Marshal(file)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func wantError(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v; want an error with %q", err, words)
	}
}

func TestReadRestoresEveryPart(t *testing.T) {
	want, got := chainCore(), new(Core)
	if err := Read(strings.NewReader("\ufeff \n"+textOf(t, want)), MaxBytes, got); err != nil || got.Check() != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v and %v; want %+v", got, err, want)
	}
}

func TestReadSaysWhatIsWrong(t *testing.T) {
	text := textOf(t, chainCore())
	for words, file := range map[string]string{
		"empty":                    " \n",
		"gzipped":                  "\x1f\x8b\x08",
		`begins with "id,x"`:       "id,x",
		"truncated after 40 bytes": text[:40],
		"damaged at byte 2":        "{]}",
		`"format" is not`:          `{"version":1}`,
		"newer format version 99":  `{"format":"saifuse-model","version":99,"path":"of another type"}`,
		`"version" is not`:         `{"format":"saifuse-model"}`,
		`"gamma" cannot hold`:      strings.Replace(text, `"gamma":0.5`, `"gamma":"a half"`, 1),
		"may need a newer saifuse": strings.Replace(text, `"gamma"`, `"penalty":{"group":1},"gamma"`, 1),
		"no coefficients":          strings.Replace(text, `"starts":[0],`, ``, 1),
		"is not a number":          strings.Replace(text, `"-Inf"`, `"low"`, 1),
	} {
		wantError(t, Read(strings.NewReader(file), MaxBytes, new(Core)), words)
	}
	wantError(t, Read(bytes.NewReader([]byte(text)), int64(len(text))-1, new(Core)), "larger than the limit")
}

func TestCheckFindsEveryPartThatDoesNotFit(t *testing.T) {
	for words, spoil := range map[string]func(*Core){
		"is negative":            func(c *Core) { c.Gamma = -1 },
		"a plain lasso has":      func(c *Core) { c.Lasso = true },
		"one entry for each":     func(c *Core) { c.Centers = []float64{1} },
		"scale is not positive":  func(c *Core) { c.Scales = []float64{1, 0, 1} },
		`named "a"`:              func(c *Core) { c.Features[2] = "a" },
		"not UTF-8":              func(c *Core) { c.Covariates[0] = "\xff" },
		"each feature once":      func(c *Core) { c.Order[0] = 0 },
		"differ in length":       func(c *Core) { c.Edges.To = c.Edges.To[:1] },
		"edge 2 does not join":   func(c *Core) { c.Edges.To[1] = 3 },
		"edge 1 does not join":   func(c *Core) { c.Context = NewEdges([]graph.Edge{{U: 1, V: 1, Score: 1}}) },
		"path is empty":          func(c *Core) { c.Path = nil },
		"out of order":           func(c *Core) { c.Path[1].Lambda = 3 },
		"0 effects for 1":        func(c *Core) { c.Path[0].Effects = nil },
		"counts 3 groups":        func(c *Core) { c.Path[1].Groups = 3 },
		"do not cover":           func(c *Core) { c.Path[1].Starts[1] = 3 },
		"not match the event ti": func(c *Core) { c.Path[0].Hazard = &Hazard{Cumulative: [][]float64{{1}}} },
	} {
		c := chainCore()
		spoil(c)
		wantError(t, c.Check(), words)
	}
}

func TestStampGivesTheLowestVersionThatIsReadRightly(t *testing.T) {
	for name, c := range map[string]struct {
		change   func(*Core)
		settings map[string][]string
		results  bool
		want     int
	}{
		"a plain model":    {func(*Core) {}, map[string][]string{"response": {"y"}}, false, 1},
		"no graph":         {func(c *Core) { c.NoGraph = true }, nil, false, 1},
		"a loss of my own": {func(c *Core) { c.SetLoss(huber{}) }, nil, false, 1},
		"its parameter":    {func(c *Core) { c.SetLoss(huber{Width: 2}) }, nil, false, 2},
		"counts":           {func(c *Core) { c.SetLoss(loss.Poisson{}) }, nil, false, 2},
		"a ridge":          {func(c *Core) { c.Penalty.Ridge = 1 }, nil, false, 2},
		"an offset":        {func(c *Core) { c.Offset = true }, nil, false, 2},
		"strata":           {func(c *Core) { c.Strata = []string{"a"} }, nil, false, 2},
		"normalised data":  {func(*Core) {}, map[string][]string{"normalize": {"cpm"}}, false, 2},
		"an analysis":      {func(*Core) {}, nil, true, 2},
	} {
		core := chainCore()
		c.change(core)
		if core.Stamp(c.settings, c.results); core.Version != c.want {
			t.Errorf("%s has version %d; want %d", name, core.Version, c.want)
		}
	}
}

// huber stands for a caller's loss, with one parameter that can be restored and one that cannot.
type huber struct {
	loss.Squared
	Width  float64
	hidden int
}

func (huber) Name() string { return "huber" }

func TestFindLossRestoresOrComparesParameters(t *testing.T) {
	c := chainCore()
	for _, l := range []loss.Loss{loss.Cox{Efron: true}, huber{Width: math.Inf(1), hidden: 3}} {
		c.SetLoss(l)
		c.Stamp(nil, false)
		if got, err := c.FindLoss([]loss.Loss{nil, huber{hidden: 3}}); got != l {
			t.Errorf("got %v and %v; want %v", got, err, l)
		}
	}
	_, err := c.FindLoss(nil)
	wantError(t, err, "a program's own")
	_, err = c.FindLoss([]loss.Loss{huber{hidden: 4}})
	wantError(t, err, "was fitted with hidden = 3")
}

func packedChain(t *testing.T) (c *Core, shares []float64) {
	t.Helper()
	c, shares = chainCore(), []float64{0.1, 0, 1}
	c.Features[1] = "" // a name like any other
	if err := c.pack(map[string]*[]float64{"shares": &shares}); err != nil {
		t.Fatal(err)
	}
	return c, shares
}

func TestPackedListsAreRestored(t *testing.T) {
	packed, shares := packedChain(t)
	text, got, want := textOf(t, packed), new(Core), chainCore()
	if shares != nil || strings.Contains(text, `"features":[`) || strings.Contains(text, `"order":[`) {
		t.Errorf("a list is still text in %s", text)
	}
	if err := Read(strings.NewReader(text), MaxBytes, got); err != nil {
		t.Fatal(err)
	}
	want.Version, want.Features[1] = 3, ""
	if err := got.Unpack(map[string]*[]float64{"shares": &shares}); err != nil || !reflect.DeepEqual(got, want) || !reflect.DeepEqual(shares, []float64{0.1, 0, 1}) {
		t.Errorf("got %+v, %v and %v; want %+v", got, shares, err, want)
	}
	want.Centers = []float64{math.NaN(), 0, 0}
	wantError(t, want.pack(nil), "not finite")
}

func TestDamagedPackedListsAreRefused(t *testing.T) {
	for words, spoil := range map[string]func(*Packed, map[string]Packed){
		"cannot hold 1000000000": func(p *Packed, _ map[string]Packed) { p.Bytes = 1e9 },
		"cannot hold -1":         func(p *Packed, _ map[string]Packed) { p.Bytes = -1 },
		"EOF":                    func(p *Packed, _ map[string]Packed) { p.Bytes += 4 },
		"does not end after":     func(p *Packed, _ map[string]Packed) { p.Bytes -= 4 },
		"checksum":               func(p *Packed, _ map[string]Packed) { p.Data[len(p.Data)-1]++ },
		"header":                 func(p *Packed, _ map[string]Packed) { p.Data[0]++ },
		"within an entry":        func(p *Packed, all map[string]Packed) { *p = all["features"] },
	} {
		c, _ := packedChain(t)
		order := c.Packed["order"]
		spoil(&order, c.Packed)
		c.Packed["order"] = order
		wantError(t, c.Unpack(nil), words)
	}
}
