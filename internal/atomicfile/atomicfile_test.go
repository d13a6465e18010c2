package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func text(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

func wantFolder(t *testing.T, path, content string, files int) {
	t.Helper()
	if got, _ := os.ReadFile(path); string(got) != content {
		t.Errorf("%s holds %q, want %q", path, got, content)
	}
	if entries, _ := os.ReadDir(filepath.Dir(path)); len(entries) != files {
		t.Errorf("the folder holds %v, want %d files", entries, files)
	}
}

func TestFailureKeepsTheOldFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "model.json")
	if err := Write(path, text("old")); err != nil {
		t.Fatal(err)
	}
	broken := errors.New("broken")
	err := Write(path, func(w io.Writer) error {
		return errors.Join(text(strings.Repeat("new", 1<<16))(w), broken)
	})
	if !errors.Is(err, broken) {
		t.Errorf("got %v, want the error of fill", err)
	}
	wantFolder(t, path, "old", 1)
}

func TestReplacingKeepsLinkAndPermissions(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("links and permissions differ on Windows")
	}
	folder := t.TempDir()
	path, link := filepath.Join(folder, "model.json"), filepath.Join(folder, "link")
	err := errors.Join(os.WriteFile(path, []byte("old"), 0o600), os.Symlink(path, link), Write(link, text("new")))
	if err != nil {
		t.Fatal(err)
	}
	wantFolder(t, path, "new", 2)
	if info, _ := os.Stat(path); info.Mode().Perm() != 0o600 {
		t.Errorf("the mode is %v, want 0600", info.Mode())
	}
}

func TestCheck(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "model.json")
	if err := Check(path); err != nil {
		t.Error(err)
	}
	wantFolder(t, path, "", 0)
	if err := Check(filepath.Join(folder, "absent", "model.json")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("an absent folder gave %v", err)
	}
	if err := Check(folder); err == nil || !strings.Contains(err.Error(), "is a folder") {
		t.Errorf("a folder gave %v", err)
	}
}

func TestADescriptorIsNeverReplaced(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the test needs /dev/fd")
	}
	path := filepath.Join(t.TempDir(), "log")
	log, err := os.Create(path)
	if err == nil {
		defer log.Close()
		err = errors.Join(text("old ")(log), Write(fmt.Sprint("/dev/fd/", log.Fd()), text("new")))
	}
	if err != nil {
		t.Fatal(err)
	}
	wantFolder(t, path, "old new", 1)
}

func TestADanglingLinkStaysALink(t *testing.T) {
	folder := t.TempDir()
	if err := os.Symlink("target", filepath.Join(folder, "link")); err != nil {
		t.Skip(err)
	}
	if err := Write(filepath.Join(folder, "link"), text("new")); err != nil {
		t.Fatal(err)
	}
	wantFolder(t, filepath.Join(folder, "target"), "new", 2)
}

func TestSetReplacesAllOrNone(t *testing.T) {
	t.Chdir(t.TempDir())
	text := func(words string, err error) func(io.Writer) error {
		return func(w io.Writer) error {
			_, _ = io.WriteString(w, words)
			return err
		}
	}
	contents := func() (all string) {
		entries, _ := os.ReadDir(".")
		for _, entry := range entries {
			words, _ := os.ReadFile(entry.Name())
			all += entry.Name() + "=" + string(words) + " "
		}
		return all
	}
	var old, failed, fresh Set
	if err := errors.Join(old.Write("a", text("1", nil)), old.Write("b", text("1", nil)), old.Write("c", text("1", nil)), old.Commit()); err != nil {
		t.Fatal(err)
	}
	err := errors.Join(failed.Write("a", text("2", nil)), failed.Write("b", text("2", io.ErrShortWrite)))
	if failed.Discard(); !errors.Is(err, io.ErrShortWrite) || contents() != "a=1 b=1 c=1 " {
		t.Errorf("a full disk gave %v, and left %s", err, contents())
	}
	if err := errors.Join(fresh.Write("a", text("3", nil)), fresh.Write("b", text("3", nil)), fresh.Commit("c", "d")); err != nil || contents() != "a=3 b=3 " {
		t.Errorf("got %v, and %s", err, contents())
	}
}
