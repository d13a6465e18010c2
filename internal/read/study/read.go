package study

import (
	"context"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
)

// A task is work that runs beside the caller.
type task[T any] struct {
	done  chan struct{}
	value T
	err   error
}

func start[T any](work func() (T, error)) *task[T] {
	t := &task[T]{done: make(chan struct{})}
	go func() {
		defer close(t.done)
		t.value, t.err = work()
	}()
	return t
}

// wait returns as soon as ctx is cancelled. The work then runs to its end
// unheeded, since a read from a pipe cannot be interrupted.
func (t *task[T]) wait(ctx context.Context) (value T, err error) {
	select {
	case <-t.done:
		return t.value, t.err
	case <-ctx.Done():
		return value, ctx.Err()
	}
}

// read reads all files at once, but reports their errors in a fixed order,
// with the small files first.
func (l *loader) read(ctx context.Context) (err error) {
	startTable := func(path string, o table.Options) *task[*table.Table] {
		o.Keep, o.Limits = l.roles(), l.Limits
		return start(func() (*table.Table, error) {
			if path == "" {
				return nil, nil
			}
			return table.Read(path, o)
		})
	}
	var x []*task[*table.Table]
	for _, path := range l.X {
		x = append(x, startTable(path, l.XTable))
	}
	l.YTable.OutcomesOnly = true
	y := startTable(l.Y, l.YTable)

	paths, spec, options, limits := l.Aliases, l.Graph, l.Network, l.Limits
	aliases := start(func() (*names.Aliases, error) { return names.ReadAliases(paths, limits) })
	network := start(func() (_ *names.Network, err error) {
		if options.Aliases, err = aliases.wait(ctx); err != nil || spec == "" {
			return nil, err
		}
		options.Read.Limits = graph.Limits(limits)
		return names.OpenNetwork(spec, options)
	})

	if l.y, err = y.wait(ctx); err != nil {
		return err
	}
	if l.aliases, err = aliases.wait(ctx); err != nil {
		return err
	}
	l.x = make([]*table.Table, len(x))
	for k := range x {
		if l.x[k], err = x[k].wait(ctx); err != nil {
			return err
		}
	}
	l.network, err = network.wait(ctx)
	return err
}

func (l *loader) describeTables() error {
	for _, t := range l.x {
		l.sayf("Read %s and %s from %s", count(t.Rows, "sample"), count(t.Cols, "feature"), t.Source)
		l.sayNotes(t)
	}
	if l.y != nil {
		l.sayf("Read %s and %s from %s", count(l.y.Rows, "sample"), count(l.y.Cols, "column"), l.y.Source)
		l.sayNotes(l.y)
	}
	return nil
}

func (l *loader) sayNotes(t *table.Table) {
	for _, note := range t.Notes {
		l.sayf("In %s: %s", t.Source, note)
	}
}
