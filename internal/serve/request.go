package serve

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/job"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/read/table"
	"github.com/saifuse/saifuse/internal/sparse"
	"github.com/saifuse/saifuse/internal/study"
)

// A request is a message that notes which of its entries have been read, so that
// none can be ignored.
type request struct {
	entries message
	taken   map[string]bool
}

func take[T any](r *request, name string) []T {
	values, right := r.entries[name].([]T)
	r.taken[name] = r.taken[name] || right
	return values
}

func (r *request) has(name string) bool          { return r.entries[name] != nil }
func (r *request) texts(name string) []string    { return take[string](r, name) }
func (r *request) numbers(name string) []float64 { return take[float64](r, name) }
func (r *request) text(name string) string       { return cmp.Or(r.texts(name)...) }
func (r *request) number(name string) float64    { return cmp.Or(r.numbers(name)...) }

// decode returns the job of a request: its arrays, and all other entries as options.
func (c *call) decode(task job.Task) (*job.Request, error) {
	r, m := job.New(task), c.request
	a, err := m.arrays(task != job.Denoise && !m.has("x.files.1"))
	if err != nil {
		return nil, err
	}
	r.FrontEnd, r.Data.Arrays = c.frontEnd(), a
	switch err = m.setImages(&r.Data); {
	case err != nil:
	case r.Data.Arrays == nil:
		m.text("path") // of the map
	case task == job.Denoise:
		if err = c.setGraph(&r.Data, a.Y.Rows, len(a.Y.Numbers)); err == nil {
			err = settleShape(&r.Data, m.number("shape.reversed") != 0)
		}
	default:
		err = c.setGraph(&r.Data, a.X.Names, a.X.Cols)
	}
	if err != nil {
		return nil, err
	}
	if group, split := splitGroup(a.Groups.Texts, a.FoldOf.Texts); split {
		c.warn(fmt.Sprintf("{fold-of} puts the samples of %q in {groups} into different folds, which flatters the score. Give folds that keep each group together.", group))
	}
	if err := m.checkOptions(); err != nil {
		return nil, err
	}
	r.GeneSets = m.geneSets()
	c.dropIdleOptions(r.Data.HasGraph())
	for _, key := range slices.Sorted(maps.Keys(m.entries)) {
		if m.taken[key] {
			continue
		}
		option, known := r.Option(key)
		if !known {
			return nil, fmt.Errorf("%w: saifuse %s takes no %q here; install the package again", errInternal, c.version, key)
		}
		words := m.texts(key)
		for _, v := range m.numbers(key) {
			words = append(words, strconv.FormatFloat(v, map[bool]byte{true: 'f', false: 'g'}[option.Kind == job.Count], -1, 64))
		}
		value := strings.Join(words, ",")
		if err := option.Set(value); err != nil {
			return nil, fmt.Errorf("{%s} is %.60s: %w", key, cmp.Or(value, "empty"), err)
		}
	}
	return r, nil
}

// checkOptions refuses what the command does too, but names the one argument at fault.
func (r *request) checkOptions() error {
	if r.has("ties") && r.entries.text("loss") != "cox" {
		return errors.New("{ties} needs {loss cox}; leave it out")
	}
	for _, key := range []string{"measure", "fusion", "gamma"} {
		if r.has(key) && r.entries.number("nested") != 0 {
			return fmt.Errorf("{nested} scores the default search, which chooses the penalty itself and by its own measure; leave out {%s}", key)
		}
	}
	return nil
}

// splitGroup returns a group that has samples in two folds, if there is one.
func splitGroup(groups, foldOf []string) (group string, split bool) {
	first := map[string]string{}
	for i, group := range groups[:min(len(groups), len(foldOf))] {
		if fold, seen := first[group]; seen && fold != foldOf[i] {
			return group, true
		}
		first[group] = foldOf[i]
	}
	return "", false
}

// dropIdleOptions lets through some calls that the command refuses. An estimator's
// parameters are often set one at a time, as in a grid search, so that one may be idle.
func (c *call) dropIdleOptions(hasGraph bool) {
	m := c.request.entries
	isZero := func(key string) bool { return slices.Equal(list[float64](m, key), []float64{0}) }
	for _, key := range []string{"tol", "nlambda", "lambda-min-ratio", "folds", "shuffles"} { // 0 stands for the default
		if isZero(key) {
			delete(m, key)
		}
	}
	if m["fusion"] != nil && isZero("gamma") {
		delete(m, "gamma")
	}
	for _, key := range []string{"nlambda", "lambda-min-ratio"} {
		if m["lambda"] != nil && m[key] != nil {
			c.warn("{" + key + "} has no effect, since {lambda} gives the values itself.")
			delete(m, key)
		}
	}
	if m["fold-of"] != nil && m["folds"] != nil {
		c.warn("{folds} has no effect, since {fold-of} gives the folds themselves.")
		delete(m, "folds")
	}
	if weights := m.text("edge-weights"); !hasGraph && m["tree"] == nil && (weights == "score" || weights == "degree") {
		c.warn("{edge-weights} has no effect without {graph} or {tree}.")
		delete(m, "edge-weights")
	}
}

func (r *request) arrays(withX bool) (a *study.Arrays, err error) {
	a = &study.Arrays{
		Y: r.vector("y"), Event: r.vector("event"), Weights: r.vector("weights"), Offset: r.vector("offset"), Strata: r.vector("strata"),
		Start: r.vector("start"), Trials: r.vector("trials"), Groups: r.vector("groups"), FoldOf: r.vector("fold-of"), Parts: r.vector("parts"), Classes: r.texts("classes"),
		Covariates: r.columns("covariates"), Annotations: r.columns("annotations"),
		Factors: study.Vector{Numbers: r.numbers("penalty-factors"), Rows: r.texts("penalty-factors.names")}, Kept: map[string][]string{},
	}
	for _, side := range r.numbers("shape") {
		a.Shape = append(a.Shape, int(side))
	}
	for key := range r.entries {
		if name, kept := strings.CutPrefix(key, "keep."); kept {
			a.Kept[name] = r.texts(key)
		}
	}
	if withX {
		a.X, err = r.table("x")
	}
	// Names of the caller's own must be told from the same ones when they are made up.
	if a.X != nil && len(a.X.Names) > 0 && a.X.Names[0] == "x1" && slices.Equal(a.X.Names, lists.NamesOr(nil, "x", a.X.Cols)) {
		a.Kept["columns"] = []string{"named"}
	}
	return a, err
}

func (r *request) vector(name string) study.Vector {
	return study.Vector{Name: r.text(name + ".name"), Numbers: r.numbers(name), Texts: r.texts(name), Levels: r.texts(name + ".levels"), Rows: r.texts(name + ".rows")}
}

// columns returns the vectors name.1, name.2 and so on.
func (r *request) columns(name string) (all []study.Vector) {
	names, rows := r.texts(name+".names"), r.texts(name+".rows")
	for k := 0; r.has(name + "." + strconv.Itoa(k+1)); k++ {
		v := r.vector(name + "." + strconv.Itoa(k+1))
		if v.Rows = rows; k < len(names) {
			v.Name = names[k]
		}
		all = append(all, v)
	}
	return all
}

// table returns the matrix of that name, with its labels. It is sparse if it has starts.
func (r *request) table(name string) (t *table.Table, err error) {
	source, shape, values := "{"+name+"}", r.numbers(name+".shape"), r.numbers(name)
	if len(shape) != 2 {
		return nil, fmt.Errorf("%w: the request has no matrix %q", errInternal, name)
	}
	rows, columns, byRows := int(shape[0]), int(shape[1]), r.number(name+".by_rows") != 0
	switch starts := take[int32](r, name+".starts"); {
	case rows <= 0 || columns <= 0 || starts == nil && rows*columns != len(values):
		return nil, fmt.Errorf("%s has %d rows and %d columns; it needs some of each", source, rows, columns)
	case starts == nil:
		t = table.FromDense(source, rows, columns, values, !byRows)
	default:
		entries, err := sparse.New(rows, columns, starts, take[int32](r, name+".indices"), values, byRows)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", source, err)
		}
		t = table.FromSparse(source, entries)
	}
	t.Names, t.IDs = r.texts(name+".names"), r.texts(name+".rows")
	if t.Names != nil && len(t.Names) != columns || t.IDs != nil && len(t.IDs) != rows {
		return nil, fmt.Errorf("%s is %d × %d, but has %d labels of rows and %d of columns", source, rows, columns, len(t.IDs), len(t.Names))
	}
	return t, nil
}
