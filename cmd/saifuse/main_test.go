package main

import (
	"bytes"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"
)

func TestEveryCommandHasAnExampleThatParses(t *testing.T) {
	for _, cmd := range append(newRootCommand().Commands(), newRootCommand()) {
		if cmd.Example == "" {
			t.Errorf("%s has no example", cmd.Name())
		}
		for line := range strings.Lines(cmd.Example) {
			line, _, _ = strings.Cut(line, ">")
			found, args, err := newRootCommand().Find(strings.Fields(line)[1:])
			if err == nil {
				err = found.ParseFlags(args)
			}
			if err == nil {
				err = found.ValidateArgs(found.Flags().Args())
			}
			if err != nil {
				t.Errorf("%s: %v", line, err)
			}
		}
	}
}

func TestTheReferenceNamesEveryFlag(t *testing.T) {
	var docs []byte
	for _, page := range []string{"command.md", "denoise.md", "report.md"} {
		text, err := os.ReadFile(filepath.Join("../../docs", page))
		if err != nil {
			t.Fatal(err)
		}
		docs = append(docs, text...)
	}
	for _, cmd := range newRootCommand().Commands() {
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			if !bytes.Contains(docs, []byte("--"+f.Name)) {
				t.Errorf("the docs lack %s --%s", cmd.Name(), f.Name)
			}
		})
	}
}

func TestInterruptLeavesNoFile(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot send an interrupt to one process")
	}
	folder := t.TempDir()
	cmd := exec.CommandContext(t.Context(), "saifuse", "fit", "--x", "-", "--response", "y", "--out", filepath.Join(folder, "model.json"))
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	stdin, err := cmd.StdinPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	// More than a pipe holds: once it is written, the command is reading.
	if _, err := io.WriteString(stdin, "y,a,b\n"+strings.Repeat("1,2,3\n", 1<<16)); err != nil {
		t.Fatal(err)
	}
	if err := cmd.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	err = cmd.Wait()
	if left, _ := os.ReadDir(folder); cmd.ProcessState.ExitCode() != exitInterrupted || len(left) > 0 {
		t.Errorf("got %v, the message %q and the files %v", err, &stderr, left)
	}
}

func TestProgressBar(t *testing.T) {
	var screen bytes.Buffer
	update, wipe := drawProgress(&screen, "Fitting", time.Now().Add(time.Hour))
	update(1, 2)
	if wipe(); screen.Len() > 0 {
		t.Errorf("a quick fit drew %q", &screen)
	}

	update, wipe = drawProgress(&screen, "Fitting", time.Time{})
	update(30, 60)
	if !strings.Contains(screen.String(), "Fitting  50%") {
		t.Errorf("half a fit drew %q", &screen)
	}
	wipe()
	if lines := strings.Split(strings.TrimRight(screen.String(), "\r"), "\r"); strings.TrimSpace(lines[len(lines)-1]) != "" {
		t.Errorf("the bar was not wiped: %q", &screen)
	}
}
