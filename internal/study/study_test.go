package study

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/message/messagetest"
	"github.com/saifuse/saifuse/internal/read/table"
	"github.com/saifuse/saifuse/loss"
)

// write puts files in a new working folder. A | in their text ends a line.
func write(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range files {
		if err := os.WriteFile(name, []byte(strings.ReplaceAll(text, "|", "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

// load reads the tables x and y, of which y may be empty.
func load(t *testing.T, x, y string, o Options) (*Study, error) {
	t.Helper()
	write(t, map[string]string{"x": x, "y": y, "graph": "from,to|A,B", "numbers": "from,to|1,2", "names": "A|B"})
	if o.X = []string{"x"}; y != "" {
		o.Y = []string{"y"}
	}
	s, err := Load(t.Context(), o)
	return s, messagetest.Flags.Error(err)
}

func mustLoad(t *testing.T, x, y string, o Options) *Study {
	t.Helper()
	s, err := load(t, x, y, o)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func said(s *Study) string {
	return messagetest.Flags.Spell(strings.Join(slices.Concat(s.Origin.Summary, s.Warnings), "\n"))
}

func TestLayoutsGiveOneStudy(t *testing.T) {
	const (
		x    = "sample,A,B|s1,1.5,2.5|s2,3.5,4.5|s3,5.5,6.5"
		bare = "1.5,2.5|3.5,4.5|5.5,6.5"
		rows = "gene,s1,s2,s3|A,1.5,3.5,5.5|B,2.5,4.5,6.5"
		y    = "sample,y|s3,30|s1,10|s2,20"
	)
	for name, c := range map[string]struct {
		x, y string
		o    Options
		says string
	}{
		"by id":                 {x: x, y: y},
		"ids in another case":   {x: x, y: "sample,y|S3,30|S1,10|S2,20"},
		"by position":           {x: x, y: "y|10|20|30", says: "by position"},
		"one table":             {x: "A,y,B|1.5,10,2.5|3.5,20,4.5|5.5,30,6.5", o: Options{Response: "y"}},
		"column in other case":  {x: x, y: y, o: Options{Response: "Y"}},
		"outcome in both":       {x: "sample,A,B,y|s1,1.5,2.5,10|s2,3.5,4.5,20|s3,5.5,6.5,30", y: y},
		"extra samples":         {x: x + "|s4,NA,1", y: y + "|s5,1", says: "only 3 of the 4 sample ids"},
		"weight zero":           {x: x + "|s4,NA,1", y: "sample,y,w|s1,10,1|s2,20,2|s3,30,1|s4,5,0", o: Options{Weights: "w"}, says: "1 sample of weight zero"},
		"complete cases":        {x: x + "|s4,1,1", y: "sample,y,z|s1,10,1|s2,20,2|s3,30,1|s4,5,NA", o: Options{Covariates: []string{"z"}, CompleteCases: true}, says: `no value in "z"`},
		"rows, by the outcome":  {x: rows, y: y, says: "in rows"},
		"rows, by the graph":    {x: rows, y: "y|10|20|30", o: Options{Graph: "graph"}, says: "2 row names"},
		"rows, by the response": {x: rows + "|y,10,20,30", o: Options{Response: "y"}, says: `"y" names a row`},
		"rows, by the flag":     {x: rows, y: "y|10|20|30", o: Options{Transpose: new(true)}},
		"rows, by titles":       {x: rows, y: "id,title,y|GSM3,s3,30|GSM1,s1,10|GSM2,s2,20", says: `ids from column "title"`},
		"outcomes in columns":   {x: x, y: "id,s2,s1,s3|y,20,10,30", o: Options{Response: "y"}},
		"ids in a later column": {x: x, y: "visit,y,who|may,30,s3|june,10,s1|july,20,s2"},
		"numbers as ids":        {x: "id,A,B|7,1.5,2.5|8,3.5,4.5|9,5.5,6.5", y: "animal,y|9,30|7,10|8,20"},
		"pandas beside R":       {x: ",A,B|0,1.5,2.5|1,3.5,4.5|2,5.5,6.5", y: ",y|1,10|2,20|3,30", says: "by position"},
		"pandas beside ids":     {x: ",A,B|0,1.5,2.5|1,3.5,4.5|2,5.5,6.5", y: "id,y|1,10|2,20|3,30", says: "by position"},
		"row numbers as ids":    {x: ",A,B|1,1.5,2.5|2,3.5,4.5|3,5.5,6.5", y: "id,y|3,30|1,10|2,20"},
		"ids like nodes":        {x: "id,A,B|2,1.5,2.5|1,3.5,4.5|4,5.5,6.5", y: "y|10|20|30", o: Options{Graph: "numbers"}},
		"a file of names":       {x: bare, y: "10|20|30", o: Options{FeatureNames: "names", Graph: "graph"}},
	} {
		t.Run(name, func(t *testing.T) {
			s := mustLoad(t, c.x, c.y, c.o)
			want := mat.NewDense(3, 2, []float64{1.5, 2.5, 3.5, 4.5, 5.5, 6.5})
			d := s.Data
			if !mat.Equal(d.X, want) || !slices.Equal(d.Y, []float64{10, 20, 30}) || !slices.Equal(d.Features, []string{"A", "B"}) {
				t.Errorf("got %v with the outcomes %v and\n%v", d.Features, d.Y, mat.Formatted(d.X))
			}
			if !strings.Contains(said(s), c.says) {
				t.Errorf("%q is not in\n%s", c.says, said(s))
			}
		})
	}
}

const four = "A|1.5|2.5|3.5|4.5"

func TestClasses(t *testing.T) {
	for _, c := range []struct {
		y, positive string
		classes     []string
		coded       []float64
	}{
		{"y|well|ill|ill|well", "", []string{"ill", "well"}, []float64{1, 0, 0, 1}},
		{"y|well|ill|ill|well", "ill", []string{"well", "ill"}, []float64{0, 1, 1, 0}},
		{"y|10|2|2.0|10", "", []string{"2", "10"}, []float64{1, 0, 0, 1}},
		{"y|-1|+1|1|-1", "+1", []string{"-1", "1"}, []float64{0, 1, 1, 0}},
		{"y|TRUE|FALSE|TRUE|TRUE", "", []string{"FALSE", "TRUE"}, []float64{1, 0, 1, 1}},
		{"y|3|5|8|3", "3", []string{"not 3", "3"}, []float64{1, 0, 0, 1}},
	} {
		s := mustLoad(t, four, c.y, Options{Loss: loss.Logistic{}, Positive: append([]string(nil), strings.Fields(c.positive)...)})
		if !slices.Equal(s.Origin.Classes, c.classes) || !slices.Equal(s.Data.Y, c.coded) {
			t.Errorf("%s gave the classes %q, coded %v", c.y, s.Origin.Classes, s.Data.Y)
		}
	}
}

func TestCovariates(t *testing.T) {
	const y = "y,site,dose|1,New York,10|2,Bern,2|3,New\u00a0York,2|4,Bern,10"
	both := []string{"site", "dose"}
	for _, c := range []struct {
		o      Options
		names  []string
		values []float64
	}{
		{Options{Covariates: both}, []string{"site=New York", "dose"}, []float64{1, 10, 0, 2, 1, 2, 0, 10}},
		{Options{Covariates: both, Categories: both}, []string{"site=New York", "dose=10"}, []float64{1, 1, 0, 0, 1, 0, 0, 1}},
		{
			Options{Covariates: both, Categories: both, NoIntercept: true},
			[]string{"site=Bern", "site=New York", "dose=10"}, []float64{0, 1, 1, 1, 0, 0, 0, 1, 0, 1, 0, 1},
		},
	} {
		d := mustLoad(t, four, y, c.o).Data
		if !slices.Equal(d.CovariateNames, c.names) || !mat.Equal(d.Covariates, mat.NewDense(4, len(c.names), c.values)) {
			t.Errorf("got %q and\n%v\nwant %q", d.CovariateNames, mat.Formatted(d.Covariates), c.names)
		}
	}
	s := mustLoad(t, four, "y,site|1,Bern|2,Bern|3,bern|4,Bern", Options{Covariates: both[:1]})
	if text := said(s); !strings.Contains(text, `both "Bern" and "bern"`) || !strings.Contains(text, "one sample only") {
		t.Errorf("a slip in a level gave\n%s", text)
	}
}

func TestRefusalsNameTheCure(t *testing.T) {
	for _, c := range []struct {
		x, y string
		o    Options
		want string
	}{
		{four, "y,z|1,1|2,NA|3,1|4,NA", Options{Covariates: []string{"z"}}, `sample "2", column "z": the value is missing (2 in all)`},
		{four, "y,z|1,1|2,2|3,3|4,3b", Options{Covariates: []string{"z"}}, "--categories"},
		{four, "y,z|1,NA|2,NA|3,NA|4,NA", Options{Response: "z"}, "no sample of x is left"},
		{four, "y,y|1,1|2,2|3,3|4,5", Options{Response: "y"}, "two columns named"},
		{four, "y,z|1,1|2,2|3,3|4,5", Options{Response: "y", Covariates: []string{"Y"}}, "both name the column"},
		{four, "t,e|1,0|2,0|3,0|4,0", Options{Loss: loss.Cox{}, Event: "e"}, "no sample as an event"},
		{"gene,a,b,c|A,1,2,3|B,4,5,6", "y|1|2|3", Options{}, "--transpose"},
		{"1.5,2.5|3.5,4.5", "y|1|2", Options{Graph: "graph"}, "--feature-names"},
		{four, "", Options{Response: "A"}, "no column of numbers left"},
	} {
		if _, err := load(t, c.x, c.y, c.o); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s with %s gave %v, want %q", c.x, c.y, err, c.want)
		}
	}
}

func TestNewDataIsReadAsTheFittedDataWas(t *testing.T) {
	for name, c := range map[string]struct {
		x, fresh string
		o        Options
		want     []float64 // or else
		refusal  string
	}{
		"repeated names": {x: "A,B,A|1,1,1|2,0,9|3,4,5", o: Options{Collapse: "max-variance"}, fresh: "B,A,A|7,8,9", want: []float64{9, 7}},
		"turned round":   {x: "gene,a,b,c|A,1,2,3|B,1,0,4", o: Options{Transpose: new(true)}, fresh: "B,A|7,9", want: []float64{9, 7}},
		"other repeats":  {x: "A,B|1,1|2,0|3,4", fresh: "B,A,A|7,8,9", refusal: "--collapse"},
		"no names":       {x: "1.5,1.5|2.5,0.5|3.5,4.5", fresh: "7.5,8.5", want: []float64{7.5, 8.5}},
		"a column more":  {x: "1.5,1.5|2.5,0.5|3.5,4.5", fresh: "6.5,7.5,8.5", refusal: "same columns in the same order"},
		"listed names":   {x: "1.5,1.5|2.5,0.5|3.5,4.5", o: Options{FeatureNames: "names"}, fresh: "7.5,8.5", want: []float64{7.5, 8.5}},
		"names lost":     {x: "A,B|1,1|2,0|3,4", fresh: "7.5,8.5", refusal: "--feature-names"},
		"sparse rows":    {x: "0 1:1 2:1|0 1:2|0 1:3 2:4", fresh: "0 1:7", want: []float64{7, 0}},
	} {
		t.Run(name, func(t *testing.T) {
			m := fit(t, mustLoad(t, c.x, "y|1|5|2", c.o))
			write(t, map[string]string{"new": c.fresh})
			fresh, err := LoadNew(t.Context(), m, 0, Options{X: []string{"new"}})
			switch {
			case c.refusal != "":
				if err == nil || !strings.Contains(messagetest.Flags.Spell(err.Error()), c.refusal) {
					t.Errorf("got %v, want %q", err, c.refusal)
				}
			case err != nil:
				t.Error(err)
			case !slices.Equal(mat.Row(nil, 0, fresh.Data.X), c.want):
				t.Errorf("got %v, want %v", mat.Formatted(fresh.Data.X), c.want)
			}
		})
	}
}

func TestReloadReadsTheSameSheets(t *testing.T) {
	t.Chdir(t.TempDir())
	book := excelize.NewFile()
	for sheet, rows := range map[string][][]any{
		"Sheet1":   {{"sample", "A"}, {"s1", 9}, {"s2", 8}, {"s3", 7}},
		"features": {{"sample", "A"}, {"s1", 1}, {"s2", 2}, {"s3", 4}},
		"outcomes": {{"sample", "y"}, {"s3", 30}, {"s1", 10}, {"s2", 20}},
	} {
		_, err := book.NewSheet(sheet)
		for i, row := range rows {
			err = errors.Join(err, book.SetSheetRow(sheet, fmt.Sprint("A", i+1), &row))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := book.SaveAs("book.xlsx"); err != nil {
		t.Fatal(err)
	}
	files := Options{X: []string{"book.xlsx"}, Y: []string{"book.xlsx"}}
	o := files
	o.XTable.Sheet, o.YTable.Sheet = "features", "outcomes"
	s, err := Load(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	again, err := Reload(t.Context(), fit(t, s), files)
	if err != nil {
		t.Fatal(err)
	}
	if x, y := mat.Col(nil, 0, again.Data.X), again.Data.Y; !slices.Equal(x, []float64{1, 2, 4}) || !slices.Equal(y, []float64{10, 20, 30}) {
		t.Errorf("got %v and %v", x, y)
	}
}

func fit(t *testing.T, s *Study) *fused.Model {
	t.Helper()
	m, err := fused.Fit(t.Context(), s.Data, fused.Options{Lambdas: []float64{0}})
	if err != nil {
		t.Fatal(err)
	}
	m.Origin = s.OriginOf(m)
	return m
}

func TestStandardDeviations(t *testing.T) {
	nan := math.NaN()
	x := mat.NewDense(3, 3, []float64{0.1, 1e9 + 1, nan, 0.1, 1e9 - 1, 3, 0.1, nan, 7})
	byColumns, sparse := table.New("", 3, 3, false), table.New("", 3, 3, true)
	for j := range 3 {
		byColumns.Append(mat.Col(nil, j, x))
		sparse.Append(mat.Col(nil, j, x))
	}
	for _, stored := range []*table.Table{{Rows: 3, Cols: 3, Data: x.RawMatrix().Data}, byColumns, sparse} {
		if got := standardDeviations(stored); !slices.Equal(got, []float64{0, 1, 2}) {
			t.Errorf("got %v, want 0, 1 and 2", got)
		}
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Load(ctx, Options{X: []string{"x"}}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
