// Package atomicfile writes files whole or not at all.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// Write creates or replaces the file at path with what fill writes. The bytes
// go to a temporary file in the same folder, which takes the name only if fill
// and every write succeed. A replaced file keeps its permissions, and a link
// to it stays a link. A device or a pipe is written directly.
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
	if old != nil && !old.Mode().IsRegular() {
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
	if old != nil && !old.Mode().IsRegular() {
		f, err := os.OpenFile(target, os.O_WRONLY, 0)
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

// resolve follows links to the file that path names, and describes that file
// if it exists.
func resolve(path string) (target string, old fs.FileInfo, err error) {
	old, err = os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return path, nil, nil
	case err != nil:
		return "", nil, err
	case old.IsDir():
		return "", nil, errors.New("it is a folder; give the name of a file")
	case !old.Mode().IsRegular():
		return path, old, nil
	}
	target, err = filepath.EvalSymlinks(path)
	return target, old, err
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
