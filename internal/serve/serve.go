// Package serve is the Go side of the Python and R packages, which keep it as a
// child process: a Go runtime inside an interpreter would not survive a fork.
//
// A client writes a request to a private file, as a [message], and sends that
// file's path as one line. The server may answer with lines "DONE TOTAL" on its
// progress. It then puts the reply in the same file and sends an empty line. It
// holds no state that a client needs, and ends as soon as its input does.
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
	"regexp"
	"runtime/debug"
	"strings"
	"time"

	"github.com/saifuse/saifuse/fused"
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
	request, reply message
}

var operations = map[string]func(*call, context.Context) error{
	"fit": (*call).fit, "search": (*call).search, "denoise": (*call).denoise, "load": (*call).load, "predict": (*call).predict,
	"modules": (*call).modules, "save": (*call).save, "report": (*call).report, "figure": (*call).figure,
}

// Run answers requests until in ends. Models record the version.
func Run(ctx context.Context, in io.Reader, out io.Writer, version string) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	paths := make(chan string)
	go func() {
		defer cancel()
		for lines := bufio.NewScanner(in); lines.Scan(); {
			select {
			case paths <- lines.Text():
			case <-ctx.Done():
				return
			}
		}
	}()
	s := &server{out: out, version: version}
	for {
		select {
		case <-ctx.Done():
			return nil
		case path := <-paths:
			if err := s.answer(ctx, path); err != nil {
				return err
			}
		}
	}
}

func (s *server) answer(ctx context.Context, path string) error {
	f, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	info, err := f.Stat()
	c := &call{server: s, reply: message{}}
	if err == nil {
		c.request, err = readMessage(f, info.Size(), s.spare)
	}
	if errors.Is(err, errDamaged) { // not a file of ours to overwrite
		return errors.Join(err, f.Close())
	}
	if err == nil {
		err = c.run(ctx)
	}
	if ctx.Err() != nil { // the client is gone, and cannot remove it
		return errors.Join(f.Close(), os.Remove(path))
	}
	if err != nil {
		c.reply = message{"error": []string{inClientTerms(err.Error())}, "cause": []string{causeOf(err)}}
	}
	// Emptying the file first would make some file systems write it to the disk.
	w := io.NewOffsetWriter(f, 0)
	err = c.reply.writeTo(w)
	size, _ := w.Seek(0, io.SeekCurrent)
	if err := cmp.Or(err, f.Truncate(size), f.Close()); err != nil {
		return err
	}
	x := list[float64](c.request, "x")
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

// inClientTerms puts arguments in braces, for each client to spell in its own way,
// and marks the flags that only the command has.
func inClientTerms(text string) string {
	text = strings.NewReplacer("Penalty.Fusion", "{fusion}", "Options.Gamma", "{gamma}", "--graph ", "{graph} ", "in Data.Offset to a Predictor", "in {offset}",
		"impute missing values", "set {impute}", "lambda is ", "{lambda} is ", "the tolerance is", "{tolerance} is", "the number of threads is", "{threads} is",
		"the fusion is", "{fusion} is", "the ridge is", "{ridge} is").Replace(text)
	return regexp.MustCompile(`(^|\s)(--[a-z])`).ReplaceAllString(text, "${1}the command's $2")
}

func (c *call) warn(sentences ...string) {
	for _, sentence := range sentences {
		push(c.reply, "warnings", inClientTerms(sentence))
	}
}

func (c *call) progress() func(done, total int) {
	next := time.Now().Add(progressDelay)
	return func(done, total int) {
		if time.Now().After(next) {
			next = time.Now().Add(progressStep)
			fmt.Fprintln(c.out, done, total)
		}
	}
}
