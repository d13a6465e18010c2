package fused

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/loss"
)

// ErrModelFile means that a saved model is damaged, is not a saved model at
// all, or needs a newer saifuse or a loss that was not given.
var ErrModelFile = errors.New("unusable model file")

// maxModelBytes has room for some fifty million edges.
const maxModelBytes = 1 << 30

// Load reads a model that [Model.Save] wrote, of at most 1 GiB. It checks that
// all parts fit together, though not that the fits are optimal, which is
// [Verify]'s job. A loss is saved by its name alone: to load a model fitted
// with a loss of your own, pass that loss too.
func Load(r io.Reader, own ...loss.Loss) (*Model, error) {
	m, err := loadWithin(r, maxModelBytes, own)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrModelFile, err)
	}
	return m, nil
}

func loadWithin(r io.Reader, limit int64, own []loss.Loss) (*Model, error) {
	text, err := readObject(r, limit)
	if err != nil {
		return nil, err
	}
	// The header is decoded alone, since other versions may give the other
	// fields other types.
	var header fileHeader
	var syntax *json.SyntaxError
	switch err := json.Unmarshal(text, &header); {
	case errors.As(err, &syntax) && syntax.Offset >= int64(len(text)):
		return nil, fmt.Errorf("it is truncated after %d bytes; copy or fit it again", len(text))
	case syntax != nil:
		return nil, fmt.Errorf("it is damaged at byte %d: %w", syntax.Offset, err)
	case header.Format != fileFormat:
		return nil, fmt.Errorf(`it is JSON, but not a saifuse model: "format" is not %q`, fileFormat)
	case header.Version > fileVersion:
		return nil, fmt.Errorf("it has the newer format version %d, and this saifuse reads up to version %d; upgrade saifuse", header.Version, fileVersion)
	case header.Version < 1:
		return nil, errors.New(`it is damaged: "version" is not a positive whole number`)
	}
	var file modelFile
	if err := json.Unmarshal(text, &file); err != nil {
		var mismatch *json.UnmarshalTypeError
		if errors.As(err, &mismatch) {
			return nil, fmt.Errorf("it is damaged: %q cannot hold this %.40s", mismatch.Field, mismatch.Value)
		}
		return nil, fmt.Errorf("it is damaged: %w", err)
	}
	l, err := lossNamed(file.Loss, own)
	if err != nil {
		return nil, err
	}
	m, err := file.model(l)
	if err != nil {
		return nil, fmt.Errorf("it is damaged: %w", err)
	}
	return m, nil
}

// readObject reads all of r, unless its first bytes show that it is no JSON
// object.
func readObject(r io.Reader, limit int64) ([]byte, error) {
	const byteOrderMark = "\ufeff" // which Windows editors add
	in := bufio.NewReader(io.LimitReader(r, limit+1))
	head, err := in.Peek(in.Size())
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	head = bytes.TrimSpace(bytes.TrimPrefix(head, []byte(byteOrderMark)))
	switch {
	case len(head) == 0:
		return nil, errors.New("it is empty")
	case bytes.HasPrefix(head, []byte{0x1f, 0x8b}):
		return nil, errors.New("it is gzipped; unpack it first")
	case head[0] != '{':
		return nil, fmt.Errorf("it is not a saifuse model, which is a JSON object: it begins with %.20q", head)
	}
	text, err := io.ReadAll(in)
	if err != nil {
		return nil, err
	}
	if int64(len(text)) > limit {
		return nil, fmt.Errorf("it is larger than the limit of %d bytes", limit)
	}
	return bytes.TrimPrefix(text, []byte(byteOrderMark)), nil
}

func lossNamed(name string, own []loss.Loss) (loss.Loss, error) {
	for _, l := range own {
		if l != nil && l.Name() == name {
			return l, nil
		}
	}
	if l, ok := loss.ByName(name); ok {
		return l, nil
	}
	return nil, fmt.Errorf("its loss %.40q is not built in; a Go program can pass that loss to fused.Load", name)
}

func (f *modelFile) model(l loss.Loss) (*Model, error) {
	edges, err := f.Edges.edges()
	if err != nil {
		return nil, err
	}
	m := &Model{
		Loss: l, Gamma: f.Gamma, Lasso: f.Lasso,
		Tree: f.Tree, EdgeWeights: f.EdgeWeights, Intercept: f.Intercept,
		Samples: f.Samples, LambdaMax: float64(f.LambdaMax), NullLoss: float64(f.NullLoss),
		Tolerance: f.Tolerance, FreeLevels: f.FreeLevels, Origin: f.Origin, fingerprint: f.Fingerprint,
		Features: f.Features, Covariates: f.Covariates, Means: f.Means, Scales: f.Scales,
		Edges: edges, order: f.Order, CV: f.CV, Stability: f.Stability,
	}
	for _, s := range f.Path {
		m.Path = append(m.Path, Solution{
			Lambda: s.Lambda, Objective: float64(s.Objective), Loss: float64(s.Loss), Gap: float64(s.Gap),
			Groups: s.Groups, Nonzero: s.Nonzero, DevianceExplained: float64(s.DevianceExplained),
			AIC: float64(s.AIC), BIC: float64(s.BIC),
			Intercept: s.Intercept, Effects: s.Effects, starts: s.Starts, values: s.Values,
		})
	}
	return m, m.checkParts()
}

func (c edgeColumns) edges() ([]graph.Edge, error) {
	if len(c.To) != len(c.From) || c.Weight != nil && len(c.Weight) != len(c.From) {
		return nil, errors.New("the lists of the edges' ends and weights differ in length")
	}
	var edges []graph.Edge
	for k, from := range c.From {
		e := graph.Edge{U: from, V: c.To[k], Score: 1}
		if c.Weight != nil {
			e.Score = c.Weight[k]
		}
		edges = append(edges, e)
	}
	return edges, nil
}
