package study

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/lazy"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
	"github.com/saifuse/saifuse/internal/read/textio"
	"github.com/saifuse/saifuse/loss"
)

// Arrays hold a study in memory, in place of the files that Options names. Rows
// pair by position, and every column of X stays a feature. Load may change them.
type Arrays struct {
	// X has the samples in rows, and may have ids. A signal has none.
	X *table.Table
	// Images lists, for a volume or for each hemisphere, one file of all samples or a
	// file for each. X then has only their rows; see [Options.SetImages].
	Images [][]string
	// Y numbers the classes from 0 if there are Classes, which are then their labels, or if
	// it is for a model of several.
	Y, Event, Weights, Offset, Strata Vector
	Classes                           []string
	// Start and Trials are the columns of those Options.
	Start, Trials Vector
	// Groups labels the samples that stay together, and FoldOf their folds.
	Groups, FoldOf Vector
	// Covariates are not penalised, and Annotations say more of the samples.
	Covariates, Annotations []Vector
	// Network is the graph, unless Options.Graph names one, or unless it is
	// Positional: that has the features for nodes, and may be Scored.
	Network    *names.Network
	Positional *graph.Graph
	Scored     bool
	// Factors has the penalty factors, for the features that its Rows name or else for all.
	Factors Vector
	// Parts, Shape and Signal are those of a signal.
	Parts  Vector
	Shape  []int
	Signal SignalArrays
	// Kept is saved with the model, in its recipe.
	Kept map[string][]string
}

// A Vector has numbers or texts. With neither it is absent.
type Vector struct {
	Name    string
	Numbers []float64
	// Texts has "" for a missing value. Levels may give their order.
	Texts, Levels []string
	// Rows, if not nil, holds the caller's label of each value.
	Rows []string
}

func (v Vector) absent() bool { return v.Numbers == nil && v.Texts == nil }
func (v Vector) len() int     { return len(v.Numbers) + len(v.Texts) }

// column returns the vector as the column of the option with that key.
func (v Vector) column(key string) *column {
	c := newColumn(&column{name: cmp.Or(v.Name, key), source: "{" + key + "}", isText: v.Texts != nil}, v.len())
	c.order = v.Levels
	copy(c.numbers, v.Numbers)
	for i, value := range v.Numbers {
		if !math.IsNaN(value) {
			c.text[i] = textio.FormatFloat(value)
		}
	}
	for i, text := range v.Texts {
		if c.text[i] = text; key == "covariates" { // as the levels in a file are
			c.text[i] = canonical(text)
		}
	}
	if c.isText && v.len() > 0 {
		c.faults[0] = fmt.Errorf("%s: %q holds categories (%s), where numbers are needed", c.source, c.name, message.Some(c.levels(), message.Examples))
	}
	return c
}

// A rowOrder checks the lists that pair by position against the first.
type rowOrder struct {
	length int
	noun   string
	// labels are those of the first list that has any, which is source.
	labels []string
	source string
	*log
}

// check refuses a list of another length, and warns if its labels contradict the order.
func (o *rowOrder) check(source string, v Vector) error {
	if v.len() != o.length {
		return fmt.Errorf("%s has %s for %s; give one for each", source, message.Count(v.len(), "value"), message.Count(o.length, o.noun))
	}
	if len(v.Rows) != o.length || slices.Equal(v.Rows, o.labels) {
		return nil
	}
	if o.labels == nil {
		o.labels, o.source = v.Rows, source
		return nil
	}
	// Numbers that only overlap are rather those of two tables that count their own rows.
	find, numbers := names.FindIDs, allNumbers(v.Rows) || allNumbers(o.labels)
	if numbers {
		find = names.FindAsTyped
	}
	places := find(v.Rows, o.labels).Places
	moved := lists.Where(o.length, func(i int) bool { return places[i] >= 0 && o.labels[places[i]] != o.labels[i] })
	if len(moved) > 0 && (!numbers || !slices.Contains(places, -1)) {
		i := moved[0]
		o.warnf("%s and %s are paired by position, but their index or row names are in another order: %d of the %d differ, as %q meets %q in row %d. If those labels name the %ss, put both in one order",
			source, o.source, len(moved), o.length, v.Rows[i], o.labels[i], i+1, o.noun)
	}
	return nil
}

// takeArrays returns the samples of Options.Arrays, with the columns that have a role.
func (f *files) takeArrays() (*samples, error) {
	a, t := f.Arrays, f.Arrays.X
	l := &layout{files: f}
	if err := l.nameColumns(t); err != nil {
		return nil, err
	}
	s := &samples{pairing: &pairing{layout: l, rows: map[*table.Table][]int{t: lists.Sequence[int](t.Rows)}}, columns: map[string]*column{}}
	order := rowOrder{length: t.Rows, noun: "sample", labels: t.IDs, source: t.Source, log: f.log}
	y := a.Y
	labels := a.labels()
	if f.model != nil && f.model.Classes() != nil {
		labels = f.model.Classes()
	}
	if len(labels) >= 2 && y.Numbers != nil {
		y.Numbers, y.Texts = nil, make([]string, len(y.Numbers))
		for i, v := range a.Y.Numbers {
			if k := int(v); float64(k) == v && 0 <= k && k < len(labels) {
				y.Texts[i] = labels[k]
			}
		}
	}
	for _, v := range []struct {
		role *string
		key  string
		Vector
	}{
		{&s.roles.response, "y", y}, {&s.roles.event, "event", a.Event}, {&s.roles.weights, "weights", a.Weights}, {&s.roles.offset, "offset", a.Offset},
		{&s.roles.start, "start", a.Start}, {&s.roles.trials, "trials", a.Trials},
		{&s.roles.strata, "strata", a.Strata}, {&s.roles.groups, "groups", a.Groups}, {&s.roles.foldOf, "fold-of", a.FoldOf},
	} {
		if v.absent() {
			continue
		}
		c := v.column(v.key)
		if err := order.check(c.source, v.Vector); err != nil {
			return nil, err
		}
		*v.role, s.columns[c.source] = c.source, c
	}
	covariates, err := f.placeCovariates()
	if err != nil {
		return nil, err
	}
	for k, v := range covariates {
		if k > 0 {
			v.Rows = nil // they are those of the first
		}
		if err := order.check("{covariates}", v); err != nil {
			return nil, err
		}
		s.roles.covariates, s.columns[v.Name] = append(s.roles.covariates, v.Name), v.column("covariates")
	}
	for _, v := range a.Annotations {
		if len(v.Texts) == t.Rows {
			s.sampleKeys = append(s.sampleKeys, f.newKey(t, v.Name, v.Texts, false))
		}
	}
	s.ids = lists.NamesOr(order.labels, "", t.Rows)
	if !f.images {
		f.describeFeatures(t)
	}
	return s, cmp.Or(s.checkArrays(), s.requireComplete(s.roles.response), s.requireComplete(s.roles.event), s.requireComplete(s.roles.trials), s.requireComplete(s.roles.foldOf))
}

// labels returns those of the classes. No cell can be empty, since that means missing.
func (a *Arrays) labels() (labels []string) {
	for _, class := range a.Classes {
		labels = append(labels, cmp.Or(class, " "))
	}
	return labels
}

// checkArrays refuses the vectors that the loss does not read, and asks for those that it does.
func (s *samples) checkArrays() error {
	survival, r := s.kind() == loss.Survival, s.roles
	switch {
	case r.response == "" && s.purpose != toPredict:
		return wrongCall("{y} must hold the outcomes")
	case survival && r.event == "" && s.purpose != toPredict:
		return wrongCall("{loss cox} needs times and events in {y}")
	case !survival && r.event != "":
		return wrongCall("times and events need {loss cox}")
	case r.trials != "" && s.kind() != loss.Proportions:
		return wrongCall("{trials} needs {loss logistic}, with the number of successes in {y}")
	case !survival && r.strata != "":
		return wrongCall("{strata} needs {loss cox}; for another loss, put them in {covariates}")
	case r.event != "":
		return s.checkEvents()
	}
	return nil
}

// noEventHeading matches the name of a column that is 1 where there was no event.
var noEventHeading = lazy.Regexp(`(?i)cens|cnsr|alive|living|survived|survivor|event.?free|no.?event`)

// checkEvents says how to mend the usual slips in the two columns of a survival outcome.
func (s *samples) checkEvents() error {
	within := func(v Vector, a, b float64) bool {
		return !slices.ContainsFunc(v.Numbers, func(x float64) bool { return x != a && x != b })
	}
	switch a := s.Arrays; {
	case within(a.Event, 0, 1):
	case within(a.Y, 0, 1):
		return errors.New("{y} needs the time first, and then 1 for an event and 0 for a censored time; swap its columns")
	case within(a.Event, 1, 2):
		return errors.New("the status in {y} holds 1 and 2, but needs 1 for an event and 0 for a censored time; if 2 is the event, subtract 1")
	}
	if name := s.Arrays.Event.Name; noEventHeading().MatchString(name) {
		s.warnf(`a 1 in the column %q of {y} is taken for an event, though its name suggests a censored time. If it is one, give 1 minus the column; either way, name it "event"`, name)
	}
	if s.purpose == toEvaluate && len(s.model.Strata) > 1 && s.roles.strata == "" {
		s.warnf("the model was fitted within %d strata, but is scored on all samples together. Give {strata} to compare samples only within theirs", len(s.model.Strata))
	}
	return nil
}

// nameColumns names the columns of an array that has no names: after the model's
// features, or else x1, x2 and so on.
func (l *layout) nameColumns(t *table.Table) error {
	switch {
	case t.Names != nil:
	case l.model == nil:
		t.Names, l.unnamed = lists.NamesOr(nil, "x", t.Cols), t.Cols
	case t.Cols == len(l.model.Features):
		t.Names = slices.Clone(l.model.Features)
	default:
		return fmt.Errorf("%s has %s without names, but the model has %s; give the same columns in the same order, or name them",
			t.Source, message.Count(t.Cols, "column"), message.Count(len(l.model.Features), "feature"))
	}
	return nil
}

// placeCovariates names the covariates of the arrays. For a model it finds those
// that it was fitted with: as they were given then, or with each category coded.
func (r *request) placeCovariates() ([]Vector, error) {
	all := slices.Clone(r.Arrays.Covariates)
	var have []string
	for _, v := range all {
		have = append(have, v.Name)
	}
	unnamed := lists.CountDistinct(have) == 0
	if r.model == nil {
		if unnamed {
			have = lists.NamesOr(nil, "z", len(all))
		}
		for k, name := range have {
			if all[k].Name = name; name == "" || slices.Index(have, name) < k {
				return nil, fmt.Errorf("column %d of {covariates} has no name of its own, but %q; rename it", k+1, name)
			} else if err := all[k].checkCategory(); err != nil {
				return nil, err
			}
		}
		return all, nil
	}
	for _, want := range [][]string{r.Covariates, r.model.Covariates} {
		places := names.Find(want, have)
		if unnamed && len(all) == len(want) {
			places = lists.Sequence[int](len(want))
		}
		if !slices.Contains(places, -1) && (len(want) > 0 || len(all) == 0) {
			all = lists.Pick(all, places)
			for k, name := range want {
				all[k].Name = name
			}
			return all, nil
		}
	}
	if len(r.Covariates) == 0 {
		return nil, errors.New("the model was fitted without covariates; leave out {covariates}")
	}
	return nil, fmt.Errorf("the model needs the covariates %s, but {covariates} has %s %s", message.Some(r.Covariates, message.Choices),
		message.Count(len(all), "column"), message.Some(given(have), message.Choices))
}

// checkCategory refuses a covariate of texts that is rather ids, or numbers with a
// word among them. One that comes with its levels is meant as a category.
func (v Vector) checkCategory() error {
	if v.Texts == nil || v.Levels != nil {
		return nil
	}
	levels := given(slices.Compact(slices.Sorted(slices.Values(v.Texts))))
	words := slices.DeleteFunc(slices.Clone(levels), func(level string) bool {
		x, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(level), ",", ".", 1), 64)
		return err == nil && !math.IsNaN(x)
	})
	switch {
	case len(words) > 0 && len(levels) > 2*len(words):
		return fmt.Errorf("%q in {covariates} holds numbers, and also %q; mend that, or give the column the type of a category", v.Name, words[0])
	case len(levels) == len(v.Texts) && len(levels) > 2:
		return fmt.Errorf("%q in {covariates} has another text in every row; leave out ids", v.Name)
	}
	return nil
}

// factors returns the penalty factors of the arrays as rows of a file are, or nil.
func (a *Arrays) factors(features []string) (rows []names.Factor, err error) {
	v := a.Factors
	if v.Numbers != nil && v.Rows == nil {
		v.Rows = features
	}
	if len(v.Rows) != len(v.Numbers) {
		return nil, fmt.Errorf("{penalty-factors} has %d values for %d features; give one for each, or name them", len(v.Numbers), len(features))
	}
	for k, name := range v.Rows {
		rows = append(rows, names.Factor{Name: name, Value: v.Numbers[k], Place: "{penalty-factors}"})
	}
	return rows, nil
}
