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
	"slices"
	"strings"
)

// Write creates or replaces the file at path with what fill writes. The bytes
// go to a temporary file in the same folder, which takes the name only if fill
// and every write succeed. A replaced file keeps its permissions, and a link
// to it stays a link. A device, a pipe or an open descriptor, such as
// /dev/stdout, is written directly.
func Write(path string, fill func(io.Writer) error) error {
	var s Set
	defer s.Discard()
	if err := s.Write(path, fill); err != nil {
		return err
	}
	return s.Commit()
}

// A Set is files that take the place of an earlier set. However the program ends,
// the files that are there belong to one of the two.
type Set struct{ pending []pending }

type pending struct{ path, temporary, target string }

// Write is the package's [Write], but the file takes its name only at [Set.Commit].
func (s *Set) Write(path string, fill func(io.Writer) error) error {
	if err := s.write(path, fill); err != nil {
		return failure(path, err)
	}
	return nil
}

// Commit removes the stale files and those that the set replaces, and only then
// gives the new ones their names.
func (s *Set) Commit(stale ...string) error {
	for k, p := range s.pending {
		if k > 0 { // the first takes the place of the last old one
			stale = append(slices.Clip(stale), p.target)
		}
	}
	for _, path := range stale {
		if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return failure(path, err)
		}
	}
	for _, p := range s.pending {
		if err := os.Rename(p.temporary, p.target); err != nil {
			return failure(p.path, err)
		}
	}
	s.pending = nil
	return nil
}

// Discard removes what has not been committed.
func (s *Set) Discard() {
	for _, p := range s.pending {
		_ = os.Remove(p.temporary) // it may have its name already
	}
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

func (s *Set) write(path string, fill func(io.Writer) error) error {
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
	s.pending = append(s.pending, pending{path, f.Name(), target})
	defer f.Close() // which fails harmlessly once the file is closed
	if old != nil {
		if err := f.Chmod(old.Mode().Perm()); err != nil {
			return err
		}
	}
	if err := fillBuffered(f, fill); err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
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
