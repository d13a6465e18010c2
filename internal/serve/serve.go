// Package serve is the Go side of the Python and R packages, which keep it as a
// child process: a Go runtime inside an interpreter would not survive a fork.
//
// A client makes an empty private file, keeps it open, and sends its path as one
// line. The server opens it too and removes its name, so that no data stays on the
// disk however the two end, and answers an empty line. The client writes a request
// to the file, as a [message], and sends an empty line. The server may answer with
// lines "DONE TOTAL" on its progress. It then puts the reply in the same file and
// sends an empty line. It holds no state that a client needs, and ends as soon as
// its input does.
//
// The protocol is private to one version of saifuse and its packages.
package serve

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"
	"time"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/job"
	text "github.com/saifuse/saifuse/internal/message"
)

// Progress is reported after progressDelay, and then at most every progressStep.
const progressDelay, progressStep = time.Second, 100 * time.Millisecond

// A server keeps up to keptCells of the last X's memory, which spares the next
// call its page faults.
const keptCells = 1 << 24

type server struct {
	out     io.Writer
	version string
	spare   []float64
	// The model that was last read or written, with its file.
	model *fused.Model
	file  []byte
}

// A call is one request with its reply.
type call struct {
	*server
	request *request
	reply   message
	terms   text.Terms
}

var operations = map[string]func(*call, context.Context) error{
	"fit": (*call).fit, "search": (*call).search, "denoise": (*call).denoise, "load": (*call).load, "predict": (*call).predict,
	"evaluate": (*call).evaluate, "modules": (*call).modules, "clusters": (*call).clusters,
	"concordance": (*call).concordance, "save": (*call).save, "report": (*call).report, "figure": (*call).figure,
	"count": (*call).countImages, "map": (*call).drawMap,
}

// Run answers requests until in ends. Models record the version.
func Run(ctx context.Context, in io.Reader, out io.Writer, version string) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	input := make(chan string)
	go func() {
		defer cancel()
		for lines := bufio.NewScanner(in); lines.Scan(); {
			select {
			case input <- lines.Text():
			case <-ctx.Done():
				return
			}
		}
	}()
	s := &server{out: out, version: version}
	next := func() (line string, ok bool) {
		select {
		case <-ctx.Done():
			return "", false
		case line := <-input:
			return line, true
		}
	}
	for path, ok := next(); ok; path, ok = next() {
		if err := s.serveFile(ctx, path, next); err != nil {
			return err
		}
	}
	return nil
}

// serveFile takes over the client's file, waits for its request, and answers that.
func (s *server) serveFile(ctx context.Context, path string, next func() (string, bool)) error {
	f, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	if info, err := f.Stat(); err != nil || !info.Mode().IsRegular() || info.Size() > 0 { // not a file of ours to remove
		return errors.Join(errDamaged, err, f.Close())
	}
	if os.Remove(path) != nil { // Windows waits until it is closed, when the client removes it unless it is gone
		defer os.Remove(path)
	}
	defer f.Close()
	if _, err := fmt.Fprintln(s.out); err != nil {
		return err
	}
	if _, ok := next(); !ok {
		return nil
	}
	return s.answer(ctx, f)
}

func (s *server) answer(ctx context.Context, f *os.File) error {
	info, err := f.Stat()
	if err != nil {
		return err
	}
	entries, err := readMessage(f, info.Size(), s.spare)
	c := &call{server: s, request: &request{entries, map[string]bool{}}, reply: message{}}
	if c.terms = termsOf(c.request.texts("terms")); err == nil {
		err = c.run(ctx)
	}
	if ctx.Err() != nil { // the client is gone
		return nil
	}
	if err != nil {
		c.reply = message{"error": []string{c.terms.Spell(job.Keyed(err.Error()))}, "cause": []string{causeOf(err)}}
	}
	// Emptying the file first would make some file systems write it to the disk.
	w := io.NewOffsetWriter(f, 0)
	err = c.reply.writeTo(w)
	size, _ := w.Seek(0, io.SeekCurrent)
	if err := cmp.Or(err, f.Truncate(size)); err != nil {
		return err
	}
	x := list[float64](entries, "x")
	if _, err = fmt.Fprintln(s.out); cap(x) > keptCells {
		c.request = nil
		debug.FreeOSMemory()
	} else if x != nil {
		s.spare = x
	}
	return err
}

func (c *call) run(ctx context.Context) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v; this is a fault in saifuse %s, so please report it", errInternal, cause, c.version)
		}
	}()
	operation := operations[c.request.text("operation")]
	if operation == nil {
		return fmt.Errorf("%w: saifuse %s has no operation %q; install the package again", errInternal, c.version, c.request.text("operation"))
	}
	return operation(c, ctx)
}

var errInternal = errors.New("internal error")

// causeOf lets a client choose the class of its error.
func causeOf(err error) string {
	switch {
	case errors.Is(err, errInternal), errors.Is(err, fused.ErrNotCertified):
		return "failure"
	case errors.Is(err, os.ErrNotExist):
		return "absent"
	case errors.Is(err, os.ErrPermission):
		return "denied"
	}
	return "input"
}

// termsOf spells options by pairs of a key, which may have a value, and the client's words.
func termsOf(pairs []string) text.Terms {
	words := map[string]string{}
	for k := 1; k < len(pairs); k += 2 {
		words[pairs[k-1]] = pairs[k]
	}
	return func(key, value string) (string, bool) {
		whole := strings.TrimSpace(key + " " + value)
		if spelled, has := words[whole]; has {
			return spelled, true
		}
		if spelled, has := words[key]; has {
			return fmt.Sprintf("%s=%q", spelled, value), true
		}
		return "the command's --" + whole, false
	}
}

func (c *call) warn(sentences ...string) { push(c.reply, "warnings", c.terms.All(sentences)...) }

// frontEnd has a job's sentences go into the reply, and its progress to the client.
func (c *call) frontEnd() job.FrontEnd {
	say := func(kind job.Remark, sentence string) {
		push(c.reply, map[job.Remark]string{job.Summary: "summary", job.Note: "notes", job.Warning: "warnings"}[kind], sentence)
	}
	next := time.Now().Add(progressDelay)
	update := func(done, total int) {
		if time.Now().After(next) {
			next = time.Now().Add(progressStep)
			fmt.Fprintln(c.out, done, total)
		}
	}
	return job.FrontEnd{Terms: c.terms, Say: say, Version: c.version, Progress: func(string) (func(int, int), func()) { return update, func() {} }}
}
