package study

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/internal/message/messagetest"
)

// A reading is some files, the options to read them with, and what must come of
// it. Fields that are nil are not compared.
type reading struct {
	x, y  string
	more  map[string]string // other files; "y2" is a second table of outcomes
	o     Options
	wants wants
}

type wants struct {
	x, y, event, offset, covariates []float64 // matrices row by row
	features, samples, groups       []string
	says, warns, refusal            string
	quiet                           bool // there is no warning
}

func (r reading) load(t *testing.T) (*Study, error) {
	t.Helper()
	files := map[string]string{"x": r.x, "y": r.y}
	maps.Copy(files, r.more)
	write(t, files)
	r.o.X = []string{"x"}
	for _, name := range []string{"y", "y2"} {
		if files[name] != "" {
			r.o.Y = append(r.o.Y, name)
		}
	}
	return Load(t.Context(), r.o)
}

func checkReadings(t *testing.T, readings map[string]reading) {
	t.Helper()
	for name, r := range readings {
		t.Run(name, func(t *testing.T) {
			s, err := r.load(t)
			r.wants.check(t, s, err)
		})
	}
}

func (w wants) check(t *testing.T, s *Study, err error) {
	t.Helper()
	if w.refusal != "" {
		if err == nil || !strings.Contains(messagetest.Flags.Spell(err.Error()), w.refusal) {
			t.Fatalf("got the error %v, want %q", err, w.refusal)
		}
		return
	}
	if err != nil {
		t.Fatal(err)
	}
	d := s.Data
	for what, pair := range map[string][2][]float64{
		"features": {byRow(d.X), w.x}, "outcomes": {d.Y, w.y}, "events": {d.Event, w.event},
		"offsets": {d.Offset, w.offset}, "covariates": {byRow(d.Covariates), w.covariates},
	} {
		same := func(a, b float64) bool { return math.Abs(a-b) < 1e-9 || math.IsNaN(a) && math.IsNaN(b) }
		if pair[1] != nil && !floats.EqualFunc(pair[0], pair[1], same) {
			t.Errorf("the %s are %v, want %v", what, pair[0], pair[1])
		}
	}
	for what, pair := range map[string][2][]string{
		"features": {d.Features, w.features}, "samples": {s.Samples, w.samples}, "groups": {slices.Concat(s.Folds, s.Groups), w.groups},
	} {
		if pair[1] != nil && !slices.Equal(pair[0], pair[1]) {
			t.Errorf("the %s are %q, want %q", what, pair[0], pair[1])
		}
	}
	warnings := messagetest.Flags.Spell(strings.Join(s.Warnings, "\n") + s.GroupWarning())
	if !strings.Contains(said(s), w.says) || !strings.Contains(warnings, w.warns) || w.quiet && warnings != "" {
		t.Errorf("want the words %q and the warning %q in\n%s\n%s", w.says, w.warns, said(s), s.GroupWarning())
	}
}

func byRow(x mat.Matrix) []float64 {
	if x == nil {
		return nil
	}
	return mat.DenseCopyOf(x).RawMatrix().Data
}

func numbers(values ...float64) []float64 { return values }

// list splits a text at its spaces.
func list(text string) []string { return strings.Fields(text) }
