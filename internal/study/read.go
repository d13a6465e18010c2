package study

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
)

// A task is work that runs beside the caller.
type task[T any] struct {
	done  chan struct{}
	value T
	err   error
	cause any // of a panic, which wait raises again
}

func start[T any](work func() (T, error)) *task[T] {
	t := &task[T]{done: make(chan struct{})}
	go func() {
		defer close(t.done)
		defer func() { t.cause = recover() }()
		t.value, t.err = work()
	}()
	return t
}

// wait returns as soon as ctx is cancelled. The work then runs to its end
// unheeded, since a read from a pipe cannot be interrupted.
func (t *task[T]) wait(ctx context.Context) (value T, err error) {
	select {
	case <-t.done:
		if t.cause != nil {
			panic(t.cause)
		}
		return t.value, t.err
	case <-ctx.Done():
		return value, ctx.Err()
	}
}

// files holds what was read.
type files struct {
	*request
	x, y    []*table.Table
	aliases *names.Aliases
	network *names.Network // nil without Options.Graph
	// The lists of Options.FeatureNames and Options.SampleNames.
	featureNames, sampleNames []string
}

// read reads all files at once, but reports their errors in a fixed order,
// with the small files first.
func (r *request) read(ctx context.Context) (f *files, err error) {
	f = &files{request: r}
	paths, spec, options := r.Aliases, r.Graph, r.Network
	aliasOptions := names.AliasOptions{Columns: r.AliasColumns, Pattern: r.namePattern, Limits: r.Limits}
	aliases := start(func() (*names.Aliases, error) { return names.ReadAliases(paths, aliasOptions) })
	network := start(func() (_ *names.Network, err error) {
		if options.Aliases, err = aliases.wait(ctx); err != nil || spec == "" {
			return nil, err
		}
		options.Read.Limits = graph.Limits(aliasOptions.Limits)
		return names.OpenNetwork(spec, options)
	})
	var x, y []*task[*table.Table]
	for k, path := range r.X {
		if r.images {
			break
		}
		o := r.tableOptions(r.XTable, "x", k)
		o.MergesNames = r.Collapse != ""
		o.OwnNames = r.FeatureNames != "" || r.SampleNames != "" || r.fitted.Unnamed > 0 || r.fitted.FeatureNames != nil
		o.IsFeature = func(name string) bool {
			w, _ := network.wait(ctx) // its error is reported below
			return slices.Contains(r.knownFeatures(w), name)
		}
		x = append(x, start(func() (*table.Table, error) { return table.Read(path, o) }))
	}
	for k, path := range r.Y {
		o, several := r.tableOptions(r.YTable, "y", k), len(r.Y) > 1
		o.OutcomesOnly = true
		y = append(y, start(func() (*table.Table, error) { return readOutcomes(path, o, several) }))
	}

	if f.y, err = waitAll(ctx, y); err != nil {
		return f, err
	}
	if name := r.YTable.IDColumn; len(f.y) > 1 && name != "" && !slices.ContainsFunc(f.y, func(t *table.Table) bool { return t.Detected["id-column"] == name || name == "1" }) {
		return f, fmt.Errorf("no table of {y} has a column named %q, as {y-id-column} says", name)
	}
	if f.aliases, err = aliases.wait(ctx); err != nil {
		return f, err
	}
	if f.featureNames, err = r.readList(r.FeatureNames); err != nil {
		return f, err
	}
	if f.sampleNames, err = r.readList(r.SampleNames); err != nil {
		return f, err
	}
	if f.x, err = waitAll(ctx, x); err != nil {
		return f, err
	}
	if err := f.checkRunsApart(); err != nil {
		return f, err
	}
	if r.images {
		t, err := r.standIn(f.y)
		if err != nil {
			return f, err
		}
		f.x = []*table.Table{t}
	}
	if f.network, err = network.wait(ctx); r.Arrays != nil {
		f.x, f.network = []*table.Table{r.Arrays.X}, cmp.Or(f.network, r.Arrays.Network)
	}
	return f, err
}

func waitAll(ctx context.Context, tasks []*task[*table.Table]) (tables []*table.Table, err error) {
	for _, task := range tasks {
		t, err := task.wait(ctx)
		if err != nil {
			return nil, err
		}
		tables = append(tables, t)
	}
	return tables, nil
}

// tableOptions completes the options for table k of x or y.
func (r *request) tableOptions(o table.Options, side string, k int) table.Options {
	o.Keep, o.Missing, o.Limits = r.roles.all(), r.Missing, r.Limits
	o.Fitted = r.fitted.detected(side, k)
	return o
}

// readOutcomes reads a table of outcomes. Of several, not each need have the
// column of ids that was named: one may be of samples and one of patients.
func readOutcomes(path string, o table.Options, several bool) (*table.Table, error) {
	if several && o.IDColumn != "" && o.IDColumn != table.NoIDs {
		preferred := map[string]string{}
		maps.Copy(preferred, o.Fitted)
		preferred["id-column"] = o.IDColumn
		o.Fitted, o.IDColumn = preferred, ""
	}
	return table.Read(path, o)
}

func (r *request) readList(path string) ([]string, error) {
	if path == "" {
		return nil, nil
	}
	return names.ReadList(path, r.Limits)
}

// knownFeatures lists names that features are known to have: those of the
// model and of the columns behind them, or else the nodes of the network.
func (r *request) knownFeatures(w *names.Network) []string {
	switch {
	case r.model != nil:
		known := slices.Clone(r.model.Features)
		for _, feature := range r.model.Features {
			known = append(known, r.fitted.Columns[feature]...)
		}
		return known
	case w != nil:
		return w.Nodes()
	}
	return nil
}

func (f *files) describeTables() {
	for _, t := range f.x {
		if !f.images {
			f.describeFeatures(t)
		}
	}
	for _, t := range f.y {
		f.sayf("Read %s and %s from %s", message.Count(t.Rows, "sample"), message.Count(t.Cols, "column"), t.Source)
		f.sayNotes(t)
	}
}

func (g *log) describeFeatures(t *table.Table) {
	g.sayf("Read %s and %s from %s", message.Count(t.Rows, "sample"), message.Count(t.Cols, "feature"), t.Source)
	g.sayNotes(t)
}

func (g *log) sayNotes(t *table.Table) {
	for _, note := range t.Notes {
		g.sayf("In %s: %s", t.Source, note)
	}
	for _, warning := range t.Warnings {
		g.warnf("in %s, %s", t.Source, warning)
	}
}
