package fused

import (
	"bytes"
	"context"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/loss"
)

// The tests of this file use the library as a service would.

func fitted(t *testing.T, d Data, o Options) *Model {
	t.Helper()
	m, err := Fit(t.Context(), d, o)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func tameTrial() trial {
	c := recipe{Seed: 3, N: 40, P: 20, Graph: "grid", Gamma: 0.5}.cook()
	c.options.NLambda, c.options.Threads = 6, 2
	return c
}

var straightStart = Data{X: mat.NewDense(4, 1, []float64{0, 1, 2, 3}), Y: []float64{10, 10.3, 10.1, 10.5}}

// Every residual ends within δ, so the fit is the least-squares line.
func TestHuberFitsFromAStraightStart(t *testing.T) {
	m := fitted(t, straightStart, Options{Loss: huberLoss{1.345}, Lambdas: []float64{0}})
	if got := []float64{m.Path[0].Intercept, m.Coefficients(0)[0]}; !floats.EqualApprox(got, []float64{10.03, 0.13}, 1e-9) {
		t.Errorf("the line is %v", got)
	}
}

type highFloor struct{ huberLoss }

type highFloorFunction struct{ loss.Function }

func (highFloorFunction) Floor() float64 { return 1 }

func (l highFloor) Bind(o loss.Outcome) (loss.Function, error) {
	f, err := l.huberLoss.Bind(o)
	return highFloorFunction{f}, err
}

func TestAFloorAboveTheLossIsNoticed(t *testing.T) {
	_, err := Fit(t.Context(), straightStart, Options{Loss: highFloor{huberLoss{1.345}}})
	wantFailure(t, err, ErrOptions, "Floor")
	m := fitted(t, straightStart, Options{Loss: huberLoss{1.345}})
	m.Loss = highFloor{huberLoss{1.345}}
	_, err = Verify(t.Context(), m, straightStart)
	wantFailure(t, err, ErrNotCertified, "Floor")
}

func TestALossKeepsItsParameters(t *testing.T) {
	text := savedText(t, fitted(t, straightStart, Options{Loss: huberLoss{0.1}}))
	if m, err := Load(bytes.NewReader(text), huberLoss{}); err != nil || m.Loss != (huberLoss{0.1}) {
		t.Errorf("got %v", err)
	}
}

type ownPoisson struct{ countLoss }

func (ownPoisson) Name() string { return "poisson" }

func TestAnOwnLossMayBeNamedPoisson(t *testing.T) {
	c := recipe{Seed: 3, N: 30, P: 5, Graph: "chain", Loss: "poisson"}.cook()
	c.options.Loss = ownPoisson{}
	text := savedText(t, fitted(t, c.data, c.options))
	released := bytes.Replace(text, []byte(`"own_loss":true,`), nil, 1)
	for _, file := range [][]byte{text, released} {
		if m, err := Load(bytes.NewReader(file), ownPoisson{}); err != nil || fmt.Sprintf("%T", m.Loss) != "fused.ownPoisson" {
			t.Errorf("got %v", err)
		}
		_, err := Load(bytes.NewReader(file))
		wantFailure(t, err, ErrModelFile, "not built in")
	}
}

func TestGobAndJSONCarryTheWholeModel(t *testing.T) {
	c := tameTrial()
	type message struct{ Model *Model }
	sent := message{fitted(t, c.data, c.options)}
	var byGob, byJSON message
	var stream bytes.Buffer
	text, err := json.Marshal(sent)
	if err = errors.Join(err, json.Unmarshal(text, &byJSON), gob.NewEncoder(&stream).Encode(sent), gob.NewDecoder(&stream).Decode(&byGob)); err != nil {
		t.Fatal(err)
	}
	for _, got := range []*Model{byGob.Model, byJSON.Model} {
		if !slices.Equal(got.Coefficients(5), sent.Model.Coefficients(5)) || !bytes.Equal(savedText(t, got), savedText(t, sent.Model)) {
			t.Error("the model changed on its way")
		}
	}
}

// A faultyMatrix panics once it has been read so often.
type faultyMatrix struct {
	mat.Matrix
	left *atomic.Int64
}

func (x faultyMatrix) At(i, j int) float64 {
	if x.left.Add(-1) < 0 {
		panic("mine")
	}
	return x.Matrix.At(i, j)
}

type faultyLoss struct {
	huberLoss
	left *atomic.Int64
}

func (l faultyLoss) Bind(o loss.Outcome) (loss.Function, error) {
	if l.left.Add(-1) < 0 {
		panic("mine")
	}
	return l.huberLoss.Bind(o)
}

func TestAWorkersPanicReachesTheCaller(t *testing.T) {
	count := func(n int64) *atomic.Int64 {
		var left atomic.Int64
		left.Store(n)
		return &left
	}
	for name, spoil := range map[string]func(*trial){
		"Progress": func(c *trial) { c.options.Progress = func(int, int) { panic("mine") } },
		"X":        func(c *trial) { c.data.X = faultyMatrix{c.data.X, count(5000)} },
		"loss":     func(c *trial) { c.options.Loss = faultyLoss{huberLoss{1}, count(12)} },
	} {
		t.Run(name, func(t *testing.T) {
			c := tameTrial()
			spoil(&c)
			defer func() {
				if cause := recover(); cause != "mine" {
					t.Errorf("recovered %v", cause)
				}
			}()
			_, err := CrossValidate(t.Context(), c.data, c.options, CVOptions{})
			t.Errorf("returned %v", err)
		})
	}
}

// A vastMatrix has any size and no memory.
type vastMatrix struct{ rows, columns int }

func (x vastMatrix) Dims() (int, int)  { return x.rows, x.columns }
func (vastMatrix) At(i, j int) float64 { return float64(i * j % 7) }
func (x vastMatrix) T() mat.Matrix     { return mat.Transpose{Matrix: x} }

func TestASizeBeyondMemoryIsAnError(t *testing.T) {
	for _, x := range []vastMatrix{{2, 1 << 45}, {2_000_000, 500_000}} {
		y := make([]float64, x.rows)
		y[0] = 1
		_, err := Fit(t.Context(), Data{X: x, Y: y}, Options{})
		wantFailure(t, err, ErrData, "use fewer")
	}
}

func TestSlipsGetANoteOrAnError(t *testing.T) {
	noted := func(d Data, o Options, words string) {
		t.Helper()
		if notes := fitted(t, d, o).Notes; !strings.Contains(strings.Join(notes, " "), words) {
			t.Errorf("the notes %q lack %q", notes, words)
		}
	}
	c := tameTrial()
	if notes := fitted(t, c.data, c.options).Notes; notes != nil {
		t.Errorf("a sound call has the notes %q", notes)
	}
	d := c.data
	d.Graph, _ = graph.New([]string{"f0", "F1"}, []graph.Edge{{U: 0, V: 1, Score: 1}})
	noted(d, c.options, "Only 1 of the 20 features")

	d = c.data
	d.Event = append(make([]float64, 39), 1)
	noted(d, c.options, "does not read Event")
	_, err := Fit(t.Context(), d, Options{})
	wantFailure(t, err, ErrOptions, "loss.Cox")

	other := recipe{Seed: 4, N: 40, P: 20, Graph: "grid"}.cook()
	_, err = Stability(t.Context(), other.data, Options{}, fitted(t, c.data, c.options), StabilityOptions{})
	wantFailure(t, err, ErrData, "differ from those that were fitted")
}

func TestAPredictorGoesByNameAndByTheNonzeros(t *testing.T) {
	c := tameTrial()
	m := fitted(t, c.data, c.options)
	p, err := m.Predictor(1)
	if err != nil || len(p.Features()) != m.Path[1].Nonzero || m.Path[1].Nonzero == c.P {
		t.Fatalf("it needs %v, of %d nonzero: %v", p.Features(), m.Path[1].Nonzero, err)
	}
	row, values := mat.Row(nil, 0, c.data.X), map[string]float64{}
	for _, name := range p.Features() {
		values[name] = row[slices.Index(c.data.Features, name)]
	}
	want := m.Path[1].Intercept + floats.Dot(row, m.Coefficients(1))
	if got, err := p.Row(values); err != nil || math.Abs(got-want) > 1e-12 {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
	if allocations := testing.AllocsPerRun(10, func() { _, _ = p.Row(values) }); allocations > 0 {
		t.Errorf("a row takes %v allocations", allocations)
	}
	delete(values, p.Features()[0])
	_, err = p.Row(values)
	wantFailure(t, err, ErrData, p.Features()[0])

	vast := mat.NewDense(1, c.P, nil)
	for j, beta := range m.Coefficients(5) {
		vast.Set(0, j, math.Copysign(math.MaxFloat64, beta))
	}
	_, err = m.Predict(5, vast, nil)
	wantFailure(t, err, ErrData, "+Inf")
}

func TestAPathCanBeCutAndContinued(t *testing.T) {
	forTrials(t, 120, recipes(anyKinds, anyGammas, 15), func(c trial) error {
		whole, o, err := c.solve()
		if err != nil {
			return err
		} else if len(whole.Path) < 2 {
			return errNothingToCheck
		}
		first, err := whole.Only(0)
		if err == nil {
			first, err = Load(bytes.NewReader(savedText(t, first)), c.options.Loss)
		}
		if err != nil {
			return err
		}
		longer, err := Continue(background, c.data, Options{Lambdas: o.Lambdas[1:]}, first)
		if err != nil {
			return err
		} else if len(first.Path) != 1 || len(longer.Path) != len(whole.Path) {
			return fmt.Errorf("the paths have %d and %d fits", len(first.Path), len(longer.Path))
		}
		return c.certify(longer)
	})
}

func TestANilPointerIsNoCovariates(t *testing.T) {
	c := tameTrial()
	c.data.Covariates = (*mat.VecDense)(nil)
	m := fitted(t, c.data, c.options)
	if _, err := m.Predict(0, c.data.X, c.data.Covariates); err != nil || m.Covariates != nil {
		t.Errorf("got %v and the covariates %v", err, m.Covariates)
	}
}

// Work is counted in questions to the context: there must be several for each fit.
func TestVerifyAndGramModeHeedCancellation(t *testing.T) {
	c := recipe{Seed: 1, N: 1500, P: 300, Graph: "chain"}.cook()
	c.options.NLambda = 1
	m := fitted(t, c.data, c.options)
	for name, call := range map[string]func(context.Context) error{
		"Fit":    func(ctx context.Context) error { _, err := Fit(ctx, c.data, c.options); return err },
		"Verify": func(ctx context.Context) error { _, err := Verify(ctx, m, c.data); return err },
	} {
		for _, asked := range []int64{0, 20, 305, 310} {
			ctx := &countdown{Context: t.Context()}
			if ctx.left.Store(asked); !errors.Is(call(ctx), context.Canceled) {
				t.Errorf("%s was not stopped after %d questions", name, asked)
			}
		}
	}
}
