package cluster

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/loss"
)

func column(f func(i float64) float64) []float64 {
	values := make([]float64, 40)
	for i := range values {
		values[i] = f(float64(i))
	}
	return values
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// formulaStudy has two scores, a covariate, weights, an offset and unequal variances.
// The expected values of these tests come from R's lm, glm and coxph on the same formulas.
func formulaStudy(outcome func(y float64) float64) (s problem.Samples, scores [][]float64) {
	a, b := math.Sin, func(i float64) float64 { return math.Cos(2.3*i) + 0.5*math.Sin(i) }
	z := func(i float64) float64 { return math.Sin(0.7*i+1) + 0.4*a(i) }
	return problem.Samples{
		Y:       column(func(i float64) float64 { return outcome(0.6*a(i) + 0.2*b(i) + z(i) + math.Sin(i*i)*(1+a(i)*a(i))) }),
		Weights: column(func(i float64) float64 { return 1 + math.Mod(i, 3) }), Offset: column(func(i float64) float64 { return 0.3 * math.Cos(1.9*i) }),
		Covariates: [][]float64{column(z)}, Intercept: true,
	}, [][]float64{column(a), column(b)}
}

func same(y float64) float64 { return y }

func groupsBy(label func(i int) int) (groups [][]int) {
	for k := range 40 {
		if group := lists.Where(40, func(i int) bool { return label(i) == k }); group != nil {
			groups = append(groups, group)
		}
	}
	return groups
}

func newTest(t *testing.T, s problem.Samples, l loss.Loss, groups [][]int) *Test {
	t.Helper()
	test, err := NewTest(s, l, groups, Grouping{})
	if err != nil {
		t.Fatal(err)
	}
	return test
}

func TestLeastSquaresHasTheLargerOfTwoErrors(t *testing.T) {
	const modelErrorOfA = 0.283313973780
	s, scores := formulaStudy(same)
	for name, c := range map[string]struct {
		groups        [][]int
		a, b, freedom float64
	}{
		"the sandwich":                {nil, 0.323605357626, 0.271676176861, 36},
		"without each pair":           {groupsBy(func(i int) int { return i / 2 }), 0.349956187024, 0.322774660771, 19},
		"without each of five":        {groupsBy(func(i int) int { return i / 8 }), modelErrorOfA, 0.551684021962, 4},
		"without ten, or single ones": {groupsBy(func(i int) int { return max(i, 9) }), 0.347900702502, 0.247792535778, 30},
	} {
		test := newTest(t, s, loss.Squared{}, c.groups)
		got := test.regress(test.null, test.centred(scores)).slopes()
		want := []float64{0.312322809019, 0.933643186541, c.a, c.b, c.freedom}
		if !floats.EqualApprox([]float64{got[0].value, got[1].value, got[0].se, got[1].se, got[0].freedom}, want, 1e-7) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

func TestNewtonStepsReachTheBestFit(t *testing.T) {
	for _, c := range []struct {
		loss    loss.Loss
		outcome func(float64) float64
		want    []float64
	}{
		{loss.Logistic{}, func(y float64) float64 { return truth(y > 0) }, []float64{1.77010117448, 7.46788020474}},
		{loss.Poisson{}, func(y float64) float64 { return math.Floor(math.Exp(y / 2)) }, []float64{0.564905104446, 0.915491867178}},
		{loss.Cox{}, func(y float64) float64 { return math.Exp(-y) }, []float64{0.615956830404, 0.823169807319}},
	} {
		s, scores := formulaStudy(c.outcome)
		for i := 0; c.loss == (loss.Cox{}) && i < s.Len(); i++ {
			s.Event, s.Strata = append(s.Event, truth(i%5 > 0)), append(s.Strata, i%2)
		}
		test := newTest(t, s, c.loss, nil)
		eta, got, settled := test.minimize(test.centred(scores))
		if !settled || !floats.EqualApprox(got, c.want, 1e-7) {
			t.Errorf("%s: got %v, want %v", c.loss.Name(), got, c.want)
		}
		// The Cox sandwich takes a risk set's mean for its stratum's, so it only comes near coxph's.
		for k, want := range []float64{0.388251693432, 0.291950522203} {
			if se := test.regress(eta, test.centred(scores)).slopes()[k].se; s.Event != nil && (se < 0.9*want || se > 1.5*want) {
				t.Errorf("the error of slope %d is %v, and coxph has %v", k, se, want)
			}
		}
	}
}

func TestUnitsChangeNoPValue(t *testing.T) {
	s, scores := formulaStudy(func(y float64) float64 { return truth(y > 0) })
	want := newTest(t, s, loss.Logistic{}, nil).pValues(scores)
	floats.Scale(1e-6, s.Weights)
	floats.Scale(1e9, s.Covariates[0])
	floats.Scale(1e-9, scores[0])
	floats.AddConst(1e6, scores[1])
	if got := newTest(t, s, loss.Logistic{}, nil).pValues(scores); !floats.EqualApprox(got, want, 1e-6) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestScoresThatAddNothingHaveTheValueOne(t *testing.T) {
	s, scores := formulaStudy(same)
	got := newTest(t, s, loss.Squared{}, nil).pValues([][]float64{scores[1], scores[1], s.Covariates[0], slices.Repeat([]float64{0.1}, 40), make([]float64, 40)})
	if got[0] > 0.01 || !slices.Equal(got[1:], []float64{1, 1, 1, 1}) {
		t.Error(got)
	}
}

func TestSeparationIsEvidence(t *testing.T) {
	s, scores := formulaStudy(same)
	s.Y = column(func(i float64) float64 { return truth(math.Sin(i) > 0) })
	test := newTest(t, s, loss.Logistic{}, nil)
	if _, _, settled := test.minimize(test.centred(scores)); settled || test.pValues(scores)[0] > 1e-6 {
		t.Error(settled, test.pValues(scores))
	}
	// A rare level of one class does not unsettle the scores.
	s, scores = formulaStudy(func(y float64) float64 { return truth(y > 0.5) })
	s.Covariates = [][]float64{column(func(i float64) float64 { return truth(i == 3) })}
	test = newTest(t, s, loss.Logistic{}, nil)
	if _, slopes, settled := test.minimize(test.centred(scores)); !settled {
		t.Error(slopes)
	}
}

func TestChooseGrouping(t *testing.T) {
	const n = 240
	for name, c := range map[string]struct {
		groups   int
		shared   bool // the outcome, by the samples of a group
		want     Grouping
		possible bool
	}{
		"two sites":     {2, false, Grouping{Within: true, BySample: true}, true},
		"twelve runs":   {12, false, Grouping{Within: true}, true},
		"forty donors":  {40, false, Grouping{}, true},
		"eight donors":  {8, true, Grouping{}, true},
		"three batches": {3, true, Grouping{}, false},
	} {
		s, groups := problem.Samples{Weights: slices.Repeat([]float64{1}, n)}, make([][]int, c.groups)
		for i := range n {
			groups[i%c.groups], s.Y = append(groups[i%c.groups], i), append(s.Y, float64(i%c.groups%2)+(1-truth(c.shared))*math.Sin(float64(i)))
		}
		if got, possible, note := ChooseGrouping(s, groups, 2); got != c.want || possible != c.possible || (note == "") != (possible && !got.BySample) {
			t.Errorf("%s: got %+v, %v, %q", name, got, possible, note)
		}
	}
}
