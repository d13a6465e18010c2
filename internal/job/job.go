// Package job is the one application behind the command and the packages. A front
// end fills in a [Request], calls one of its methods, and shows what comes back.
// Defaults, checks, groups and warnings are all here or below.
package job

import (
	"fmt"
	"strings"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/geneset"
	"github.com/saifuse/saifuse/internal/lazy"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/study"
)

// A Task is what a request is for. It decides some defaults.
type Task int

// The tasks. Search is that of the packages: Analyze, unless the request says
// what to cross-validate.
const (
	Fit Task = iota
	CrossValidate
	Stability
	Analyze
	Search
	Denoise
	Predict
	Evaluate
	Verify
	Describe // a saved model
)

// A Remark is a kind of sentence for the user.
type Remark int

// The remarks.
const (
	Summary Remark = iota // what was read and done
	Note                  // what a computation skipped or changed
	Warning               // what may be wrong
)

// A FrontEnd is the command or a package, as a request needs it.
type FrontEnd struct {
	// Terms spells the options in every text.
	Terms message.Terms
	// Say is given each sentence as soon as it is known.
	Say func(Remark, string)
	// Progress is called before each long step. The update that it returns may be nil.
	Progress func(activity string) (update func(done, total int), end func())
	// Command and Version are recorded in a model.
	Command []string
	Version string
}

// A Request is one call. Its options are set through [Request.Option].
type Request struct {
	FrontEnd
	// Data says where the data is, but for what follows from the options.
	Data study.Options
	// GeneSets takes the place of a file of them.
	GeneSets []geneset.Set

	task Task
	settings
	byKey map[string]Option
	given map[string]bool
	// warnings holds those that were said.
	warnings []string
}

// New returns a request with the defaults of its task.
func New(task Task) *Request {
	return &Request{task: task, settings: defaults(task), given: map[string]bool{}}
}

func (r *Request) say(kind Remark, sentences ...string) {
	for _, sentence := range sentences {
		if sentence == "" {
			continue
		}
		if r.Say(kind, r.Terms.Spell(sentence)); kind == Warning {
			r.warnings = append(r.warnings, r.Terms.Spell(message.Capital(sentence)))
		}
	}
}

// pass says sentences of package fused.
func (r *Request) pass(kind Remark, sentences []string) {
	for _, sentence := range sentences {
		r.say(kind, Keyed(sentence))
	}
}

// goName matches a field as package fused names it, and users' text.
var goName = lazy.Regexp(`"(?:[^"\\\n]|\\.)*"|\b(?:Options|Penalty|Data)\.(Gamma|Fusion|Ridge|Offset|Standardize|Impute)\b`)

// Keyed returns a text of package fused, which speaks to Go programmers, with the
// keys of the options in place of its fields.
func Keyed(text string) string {
	return goName().ReplaceAllStringFunc(text, func(match string) string {
		if match[0] == '"' {
			return match
		}
		_, field, _ := strings.Cut(match, ".")
		return "{" + strings.ToLower(field) + "}"
	})
}

// A wrongCallError is fused.ErrOptions in words of its own.
type wrongCallError string

func (e wrongCallError) Error() string { return string(e) }
func (wrongCallError) Unwrap() error   { return fused.ErrOptions }

func wrongCall(format string, args ...any) error { return wrongCallError(fmt.Sprintf(format, args...)) }
