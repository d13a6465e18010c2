package textio

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/saifuse/saifuse/internal/message/messagetest"
)

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	fmt.Fprint(w, text)
	w.Close()
	return out.String()
}

func inUTF16(text string, bigEndian bool) string {
	var out []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		if bigEndian {
			unit = unit<<8 | unit>>8
		}
		out = append(out, byte(unit), byte(unit>>8))
	}
	return string(out)
}

func readLines(src io.Reader, limits Limits) (lines []string, err error) {
	r, err := NewReader(src, "f", limits)
	if err != nil {
		return nil, err
	}
	for line, ok := r.Next(); ok; line, ok = r.Next() {
		lines = append(lines, string(line))
	}
	return lines, r.Err()
}

const sample = "id,café\n\ns1,€5\n"

var encodings = map[string]string{
	"UTF-8":            sample,
	"padded gzip":      gzipped(sample[:4]) + "\x00\x00" + gzipped(sample[4:]) + "\x00\x00\x00",
	"no final end":     strings.TrimSuffix(sample, "\n"),
	"BOM":              "\ufeff" + sample,
	"CRLF":             strings.ReplaceAll(sample, "\n", "\r\n"),
	"CR":               strings.ReplaceAll(sample, "\n", "\r"),
	"DOS end mark":     sample + "\x1a",
	"Windows-1252":     "id,caf\xe9\n\ns1,\x805\n",
	"UTF-16LE":         inUTF16("\ufeff"+sample, false),
	"UTF-16BE":         inUTF16("\ufeff"+sample, true),
	"UTF-16LE, no BOM": inUTF16(sample, false),
	"UTF-16BE, no BOM": inUTF16(sample, true),
	"gzip":             gzipped(sample),
	"gzip in members":  gzipped(sample[:4]) + gzipped(sample[4:]),
	"gzip twice":       gzipped(gzipped(inUTF16(sample, false))),
}

func TestEncodings(t *testing.T) {
	for name, content := range encodings {
		lines, err := readLines(strings.NewReader(content), Limits{})
		if want := []string{"id,café", "", "s1,€5"}; err != nil || !slices.Equal(lines, want) {
			t.Errorf("%s: got %q, %v", name, lines, err)
		}
		r, err := NewReader(strings.NewReader(content), "f", Limits{})
		if err == nil {
			r.Peek(2)
			err = iotest.TestReader(r, []byte(sample))
		}
		if err != nil {
			t.Errorf("%s as a stream: %v", name, err)
		}
	}
}

func TestLinesAcrossBlocks(t *testing.T) {
	want := []string{strings.Repeat("é", 3*blockSize)}
	for k := range 3000 {
		want = append(want, strings.Repeat("x", k%70))
	}
	text := strings.Join(want, "\r\n")
	for _, src := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text))} {
		if lines, err := readLines(src, Limits{}); err != nil || !slices.Equal(lines, want) {
			t.Errorf("got %d lines, %v; want %d", len(lines), err, len(want))
		}
	}
}

func TestOpenReadsAhead(t *testing.T) {
	var text strings.Builder
	for k := 0; text.Len() < 3*aheadSize; k++ {
		fmt.Fprintln(&text, k)
	}
	whole, path := gzipped(text.String()), filepath.Join(t.TempDir(), "f.gz")
	for _, content := range []string{whole, whole[:len(whole)-100]} {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		r, err := Open(path, Limits{})
		if err != nil {
			t.Fatal(err)
		}
		got, err := io.ReadAll(r)
		r.Close()
		if intact := content == whole; intact != (err == nil) || intact != (string(got) == text.String()) {
			t.Errorf("got %d of %d bytes, %v", len(got), text.Len(), err)
		}
	}
}

func TestRefusals(t *testing.T) {
	long := gzipped(strings.Repeat("a,b\n", 100_000))
	for _, c := range []struct {
		content string
		limits  Limits
		phrase  string
	}{
		{long[:len(long)/2], Limits{}, "cut short"},
		{long[:len(long)-8] + "12345678", Limits{}, "damaged"},
		{gzipped(sample)[:15], Limits{}, "cut short"},
		{long, Limits{Unpacked: 399_999}, "raise --max-unpacked"},
		{"abc\nabcd\n", Limits{Line: 3}, "f, line 2: more than 3 bytes in a line; if the file is right, raise --max-line"},
		{strings.Repeat("a\n", headSize) + "\x00", Limits{}, "line 4097: this is binary"},
		{"\xd0\xcf\x11\xe0\xa1\xb1", Limits{}, "save it as xlsx"},
	} {
		if _, err := readLines(strings.NewReader(c.content), c.limits); err == nil || !strings.Contains(messagetest.Flags.Spell(err.Error()), c.phrase) {
			t.Errorf("got %v, want an error with %q", err, c.phrase)
		}
	}
}

func TestBombIsRefusedEarly(t *testing.T) {
	bomb := strings.Repeat(gzipped(strings.Repeat("0", 1<<20)+"\n"), 100)
	for limit, refused := range map[int64]bool{0: true, 2 * DefaultUnpacked: false} {
		r, err := NewReader(strings.NewReader(bomb), "f", Limits{Unpacked: limit})
		if err == nil {
			_, err = io.Copy(io.Discard, r)
		}
		if _, ok := errors.AsType[*LimitError](err); ok != refused {
			t.Errorf("with limit %d: got %v", limit, err)
		}
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return copy(p, bytes.Repeat([]byte("x"), len(p))), nil }

func TestEndlessLineIsRefused(t *testing.T) {
	_, err := readLines(endless{}, Limits{Line: 1 << 20})
	if _, ok := errors.AsType[*LimitError](err); !ok {
		t.Errorf("got %v", err)
	}
}

func FuzzReader(f *testing.F) {
	for _, content := range encodings {
		f.Add(content)
	}
	f.Add("\x1a")
	f.Add("a;\"b\nc\\\"\";d\n1;2;3")
	f.Fuzz(func(t *testing.T, content string) {
		limits := Limits{Line: 1 << 12, Unpacked: 1 << 16}
		r, err := NewReader(strings.NewReader(content), "f", limits)
		if err != nil || r.Kind != PlainText {
			return
		}
		peeked := r.Peek(5)
		lines, _ := readLines(strings.NewReader(content), limits)
		for k, line := range lines {
			if !utf8.ValidString(line) || strings.ContainsAny(line, "\r\n\x00") || k < 5 && string(peeked[k]) != line {
				t.Fatalf("line %q, peeked %q", line, peeked)
			}
		}
		for d, ok := Sniff(peeked), true; ok; {
			_, ok = r.Record(d)
		}
	})
}
