package serve

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"
)

// client starts a server, and returns a function that sends it a request.
func client(t testing.TB) func(message) message {
	requests, send := io.Pipe()
	answers, answer := io.Pipe()
	ended := make(chan error, 1)
	go func() {
		ended <- Run(t.Context(), requests, answer, "test")
		answer.Close()
	}()
	t.Cleanup(func() {
		send.Close()
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
	lines, path := bufio.NewScanner(answers), filepath.Join(t.TempDir(), "message")
	return func(request message) message {
		f, err := os.Create(path)
		if err != nil {
			t.Fatal(err)
		}
		defer f.Close()
		fmt.Fprintln(send, path)
		if !lines.Scan() || request.writeTo(f) != nil {
			t.Fatal("the request cannot be written")
		}
		if _, err := os.Stat(path); err == nil && runtime.GOOS != "windows" {
			t.Error("the file of the data still has a name")
		}
		for fmt.Fprintln(send); lines.Scan() && lines.Text() != ""; {
			t.Log("progress:", lines.Text())
		}
		text, _ := io.ReadAll(io.NewSectionReader(f, 0, math.MaxInt64))
		reply, err := readMessage(bytes.NewReader(text), int64(len(text)), nil)
		if err != nil {
			t.Fatal(err)
		}
		return reply
	}
}

func TestFitAndPredict(t *testing.T) {
	call := client(t)
	// One centred feature of length 2, whose product with the outcome is 8.
	fit := call(message{
		"operation": []string{"fit"}, "x": []float64{-1, -1, 1, 1}, "x.shape": []float64{4, 1}, "x.names": []string{"α"},
		"y": []float64{0, 0, 4, 4}, "lambda": []float64{4},
	})
	if !reflect.DeepEqual(fit["coef"], []float64{1}) || fit.text("features") != "α" {
		t.Fatalf("got %v", fit)
	}
	// Another server has never seen the model.
	got := client(t)(message{"operation": []string{"predict"}, "model": fit["model"], "x": []float64{3}, "x.shape": []float64{1, 1}})
	if got.number("values") != 5 {
		t.Errorf("got %v", got)
	}
	for phrase, request := range map[string]message{
		"no operation":   {"operation": []string{"dance"}},
		"internal error": {"operation": []string{"fit"}},
		"model file":     {"operation": []string{"modules"}, "model": []byte("{")},
		"no fit 7":       {"operation": []string{"modules"}, "model": fit["model"], "index": []float64{7}},
	} {
		if got := call(request).text("error"); !strings.Contains(got, phrase) {
			t.Errorf("got %q, want %q", got, phrase)
		}
	}
}

func FuzzMessage(f *testing.F) {
	var seed bytes.Buffer
	_ = message{"a": []float64{1}, "b": []int32{2}, "c": []string{"", "x"}, "d": []byte{0}}.writeTo(&seed)
	f.Add(seed.Bytes())
	f.Fuzz(func(t *testing.T, text []byte) {
		m, err := readMessage(bytes.NewReader(text), int64(len(text)), nil)
		if err != nil {
			return
		}
		var again bytes.Buffer
		if err := m.writeTo(&again); err != nil || again.Len() > len(text) {
			t.Errorf("%d bytes became %d: %v", len(text), again.Len(), err)
		}
	})
}

func BenchmarkFit(b *testing.B) {
	const n, p = 128, 7000
	random, x := rand.New(rand.NewPCG(1, 1)), make([]float64, n*p)
	for k := range x {
		x[k] = random.NormFloat64()
	}
	call := client(b)
	for b.Loop() {
		call(message{
			"operation": []string{"fit"}, "x": x, "x.shape": []float64{n, p}, "y": x[:n], "graph": []string{"chain"},
			"gamma": []float64{0.1}, "threads": []float64{1},
		})
	}
}
