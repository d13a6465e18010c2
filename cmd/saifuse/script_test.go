package main

import (
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"saifuse": main})
}

// TestScripts runs testdata/script, where $EXAMPLE is the simulated example.
func TestScripts(t *testing.T) {
	example, err := filepath.Abs("../../testdata/example")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Setenv("EXAMPLE", example)
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "near": near, "agrees": agrees, "edit": edit},
	})
}

// exits CODE ARGS... runs saifuse, which must exit with that code, without a
// panic and without writing model.json.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	failure, ok := errors.AsType[*exec.ExitError](ts.Exec("saifuse", args[1:]...))
	if !ok || strconv.Itoa(failure.ExitCode()) != args[0] {
		ts.Fatalf("got %v, want exit status %s", failure, args[0])
	}
	if strings.Contains(ts.ReadFile("stderr"), "goroutine ") {
		ts.Fatalf("saifuse panicked")
	}
	if _, err := os.Stat(ts.MkAbs("model.json")); err == nil {
		ts.Fatalf("model.json was left behind")
	}
}

// near NAME VALUE... checks the second column of the last table printed.
func near(ts *testscript.TestScript, _ bool, args []string) {
	values := map[string]string{}
	for line := range strings.Lines(ts.ReadFile("stdout")) {
		if cells := strings.Split(strings.TrimSpace(line), "\t"); len(cells) > 1 {
			values[cells[0]] = cells[1]
		}
	}
	for ; len(args) > 0; args = args[2:] {
		got, errGot := strconv.ParseFloat(values[args[0]], 64)
		want, errWant := strconv.ParseFloat(args[1], 64)
		if errGot != nil || errWant != nil || !(math.Abs(got-want) <= 1e-4*math.Abs(want)+1e-12) {
			ts.Fatalf("%s is %q, want %s", args[0], values[args[0]], args[1])
		}
	}
}

// agrees FILE is near, with the names and values of a table that was printed before.
func agrees(ts *testscript.TestScript, _ bool, args []string) {
	_, rows, _ := strings.Cut(ts.ReadFile(args[0]), "\n")
	if rows == "" {
		ts.Fatalf("%s has no rows", args[0])
	}
	near(ts, false, strings.Fields(rows))
}

// edit FROM TO PATTERN TEXT copies a file, replacing the pattern's first match.
func edit(ts *testscript.TestScript, _ bool, args []string) {
	text, pattern := ts.ReadFile(args[0]), regexp.MustCompile(args[2])
	at := pattern.FindStringSubmatchIndex(text)
	if at == nil {
		ts.Fatalf("%s has no match for %s", args[0], args[2])
	}
	edited := pattern.ExpandString([]byte(text[:at[0]]), args[3], text, at)
	ts.Check(os.WriteFile(ts.MkAbs(args[1]), append(edited, text[at[1]:]...), 0o666))
}
