package textio

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestSplit(t *testing.T) {
	for _, c := range []struct {
		d          Delimiter
		line, want string
	}{
		{Comma, `a, b ,,"c,d" ,`, `["a" "b" "" "c,d" ""]`},
		{Comma, `"a""b","c\"d","e\","f\""`, `["a\"b" "c\"d" "e\\" "f\""]`},
		{Tab, "5' \"x\t\"y\" z\t\t", `["5' \"x" "\"y\" z" "" ""]`},
		{Spaces, " a \t\"b c\"  \"\" d ", `["a" "b c" "" "d"]`},
		{Spaces, "  ", `[]`},
	} {
		fields, closed := c.d.Split(nil, []byte(c.line))
		if got := fmt.Sprintf("%q", fields); got != c.want || !closed {
			t.Errorf("%q: got %s, %v; want %s", c.line, got, closed, c.want)
		}
	}
}

func TestSniff(t *testing.T) {
	for text, want := range map[string]Delimiter{
		"a,b\n1,2":                         Comma,
		"a;b\n1,5;2,5":                     Semicolon,
		"1,5;2,5\n3,5;4,5":                 Semicolon,
		"id,about\n1,x;y\n2,z;w":           Comma,
		"a b, c d\n1, 2":                   Comma,
		"A title here\nid,a\ns 1,2\ns 2,3": Comma,
		"a b\t1,2\nc d\t3,4":               Tab,
		"a b\n1,5 2,5\n3,5 4,5":            Spaces,
		"\"a,b\" \"c\"\n\"d,e\" \"f\"":     Spaces,
		"id,\"a\n;\n;\n;b\"\n1,2":          Comma,
		"# x;y;z\n# x;y;z\na|b":            Bar,
		"sep=;\na,b":                       Semicolon,
		"age in years\n1\n2":               Tab,
	} {
		if got := Sniff(bytes.Split([]byte(text), []byte("\n"))); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestEscape(t *testing.T) {
	for cell, want := range map[string]string{
		"(Intercept)": "(Intercept)", "HLA-DRA": "HLA-DRA", "a, b": "a, b", "-1.5": "-1.5", "+1": "+1", "-2e-07": "-2e-07",
		"=1+1": "'=1+1", "+A1": "'+A1", "-1+1": "'-1+1", "@x": "'@x", " =x": "' =x", "'=x": "''=x", "'x": "'x",
		"a\tb": "\"a\tb\"", "a\nb": "\"a\nb\"", `="a"`: `"'=""a"""`, "#1": `"#1"`,
	} {
		if got := Escape(cell, Tab); got != want {
			t.Errorf("%q: got %q, want %q", cell, got, want)
		}
	}
}

func TestFormatFloat(t *testing.T) {
	for v, want := range map[float64]string{0.1: "0.1", -1234567: "-1234567", 1e-9: "1e-09", 1e300: "1e+300", math.NaN(): "NA"} {
		if got := FormatFloat(v); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// FuzzWriter requires that encoding/csv sees a name as one cell that is no
// formula, and that a Reader gets the name back.
func FuzzWriter(f *testing.F) {
	for _, name := range []string{"=cmd|' /C calc'!A0", "-", "a\tb", `"`, `a\"`, "a\n\"b\"\nc", "'+1", `="007"`, "x;=1"} {
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, name string) {
		if name != strings.ToValidUTF8(strings.TrimSpace(name), "") || strings.ContainsAny(name, "\r\x00\ufeff") || strings.Count(name, "\n") > maxQuotedLines {
			return // reading changes these on purpose
		}
		for _, d := range []Delimiter{Tab, Comma} {
			var out bytes.Buffer
			w := NewWriter(&out, d)
			w.Row("first", name, "last")
			if err := w.Flush(); err != nil {
				t.Fatal(err)
			}
			other := csv.NewReader(bytes.NewReader(out.Bytes()))
			other.Comma = rune(d)
			cells, err := other.Read()
			if err != nil || len(cells) != 3 || strings.IndexAny(cells[1], "=+-@") == 0 && !signedNumber.MatchString(name) {
				t.Fatalf("encoding/csv reads %q as %q, %v", out.String(), cells, err)
			}
			r, err := NewReader(&out, "f", Limits{})
			if err != nil {
				t.Fatal(err)
			}
			fields, _ := r.Record(d)
			if !slices.EqualFunc(fields, []string{"first", name, "last"}, func(f []byte, s string) bool { return Text(f) == s }) {
				t.Fatalf("%q came back as %q, %v", name, fields, r.Err())
			}
		}
	})
}

func TestEveryKindOfSpaceIsBlank(t *testing.T) {
	for line, want := range map[string]bool{"\v": true, "\u00a0": true, ",\u3000;": true, "\u00a0x": false, "\xff": false} {
		if got := IsBlank([]byte(line)); got != want {
			t.Errorf("IsBlank(%q) = %v", line, got)
		}
	}
}
