// Package atomicfile writes files whole or not at all.
package atomicfile

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
)

// Write creates or replaces the file at path with what fill writes. The bytes
// go to a temporary file in the same folder, which takes the name only if fill
// and every write succeed. A replaced file keeps its permissions, and a link
// to it stays a link. A device, a pipe or an open descriptor, such as
// /dev/stdout, is written directly.
func Write(path string, fill func(io.Writer) error) error {
	if err := write(path, fill); err != nil {
		return failure(path, err)
	}
	return nil
}

// Check reports whether [Write] could create the file, and changes nothing.
// It lets a long computation fail before it starts.
func Check(path string) error {
	target, old, err := resolve(path)
	if err != nil {
		return failure(path, err)
	}
	if isStream(target, old) {
		return nil
	}
	f, err := createBeside(target)
	if err != nil {
		return failure(path, err)
	}
	return errors.Join(f.Close(), os.Remove(f.Name()))
}

func write(path string, fill func(io.Writer) error) error {
	target, old, err := resolve(path)
	if err != nil {
		return err
	}
	if standard := map[string]*os.File{"1": os.Stdout, "2": os.Stderr}[filepath.Base(target)]; standard != nil && isDescriptor(target) {
		return fillBuffered(standard, fill) // opened again, it would have an offset of its own
	}
	if isStream(target, old) {
		f, err := os.OpenFile(target, os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			return err
		}
		return errors.Join(fillBuffered(f, fill), f.Close())
	}

	f, err := createBeside(target)
	if err != nil {
		return err
	}
	// Both fail harmlessly once the file is closed and renamed.
	defer os.Remove(f.Name())
	defer f.Close()
	if old != nil {
		if err := f.Chmod(old.Mode().Perm()); err != nil {
			return err
		}
	}
	if err := fillBuffered(f, fill); err != nil {
		return err
	}
	if err := errors.Join(f.Sync(), f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), target)
}

func isStream(target string, old fs.FileInfo) bool {
	return old != nil && (!old.Mode().IsRegular() || isDescriptor(target))
}

// isDescriptor reports whether a path without links stands for an open descriptor.
func isDescriptor(path string) bool {
	folder := filepath.Dir(path)
	return folder == "/dev/fd" || strings.HasPrefix(folder, "/proc/") && filepath.Base(folder) == "fd"
}

// resolve follows links to the file that path names, even if that does not exist
// yet, but not past a descriptor. It describes the file if it exists.
func resolve(path string) (target string, old fs.FileInfo, err error) {
	old, err = os.Stat(path) // which also refuses a loop of links
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return "", nil, err
	case old.IsDir():
		return "", nil, errors.New("it is a folder; give the name of a file")
	}
	for target = path; ; {
		folder, name := filepath.Split(target)
		folder, err := filepath.EvalSymlinks(cmp.Or(folder, "."))
		if err != nil {
			return target, old, nil // creating the file will say what is wrong
		}
		target = filepath.Join(folder, name)
		next, notLink := os.Readlink(target)
		if notLink != nil || isDescriptor(target) {
			return target, old, nil
		}
		if target = next; !filepath.IsAbs(next) {
			target = folder + string(filepath.Separator) + next
		}
	}
}

// createBeside differs from os.CreateTemp in leaving the permissions to the
// umask, as for any new file.
func createBeside(target string) (*os.File, error) {
	folder := filepath.Dir(target)
	name := filepath.Join(folder, fmt.Sprintf(".saifuse-%016x.tmp", rand.Uint64()))
	f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("folder %s: %w", folder, fs.ErrNotExist)
	}
	return f, err
}

func fillBuffered(f *os.File, fill func(io.Writer) error) error {
	w := bufio.NewWriterSize(f, 1<<16)
	if err := fill(w); err != nil {
		return err
	}
	return w.Flush()
}

// failure names the user's file in place of the temporary one.
func failure(path string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
