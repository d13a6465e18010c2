package study

import (
	"math"
	"testing"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/loss"
)

func TestOtherSamples(t *testing.T) {
	const (
		x       = "id,A,B|s1,1,0|s2,3,7|s3,0,1|s4,7,3|s5,4,4|s6,3,9"
		y       = "id,y,site,o,class,w|s1,1,a,0,ill,1|s2,5,a,1,well,1|s3,2,a,0,well,1|s4,7,b,1,ill,1|s5,3,b,0,well,2|s6,9,c,1,ill,2"
		fresh   = "id,B,A|n1,1,3|n2,7,0"
		lacking = "id,A|n1,3|n2,0"
	)
	classes := Options{Loss: loss.Logistic{}, Response: "class", Positive: list("ill"), Where: list("site!=c")}
	for name, c := range map[string]struct {
		fitted, given Options
		x, y          string
		scored        bool
		wants         wants
	}{
		"normalised again": {fitted: Options{Normalize: Log2}, x: fresh, wants: wants{x: numbers(2, 1, 0, 3)}},
		"or as given":      {fitted: Options{Normalize: Log2}, given: Options{Normalize: AsGiven}, x: fresh, wants: wants{x: numbers(3, 1, 0, 7)}},
		"the same codes":   {fitted: Options{Missing: list("-9"), Impute: true}, x: "id,B,A|n1,-9,3", wants: wants{x: numbers(3, math.NaN())}},
		"the same pattern": {fitted: Options{NamePattern: `^(\w)`}, x: "id,B.2,A.1|n1,1,3", wants: wants{x: numbers(3, 1)}},
		"its offset":       {fitted: Options{Offset: "o"}, x: fresh, y: "id,o|n2,2|n1,1", wants: wants{offset: numbers(1, 2)}},
		"no offset":        {fitted: Options{Offset: "o"}, x: fresh, wants: wants{refusal: `"o"`}},
		"an absent gene":   {x: lacking, wants: wants{refusal: `"B"; --absent mean`}},
		"its mean":         {given: Options{AbsentMean: true}, x: lacking, wants: wants{x: numbers(3, 4, 0, 4), warns: "% of the model"}},
		"an unseen level": {
			fitted: Options{Covariates: list("site"), Weights: "w"}, x: fresh, y: "id,site|n1,z|n2,B",
			wants: wants{covariates: numbers(3./8, 2./8, 1, 0), warns: `never saw "z"`},
		},
		"a cohort":         {fitted: classes, scored: true, x: fresh, y: "id,class,site|n2,ill,c|n1,well,c", wants: wants{y: numbers(0, 1), x: numbers(3, 1, 0, 7)}},
		"a new class":      {fitted: classes, scored: true, x: fresh, y: "id,class|n2,ill|n1,unsure", wants: wants{refusal: `"unsure"`}},
		"classes in words": {fitted: classes, given: Options{Positive: list("case")}, scored: true, x: fresh, y: "id,class|n1,case|n2,control", wants: wants{y: numbers(1, 0)}},
	} {
		t.Run(name, func(t *testing.T) {
			if c.fitted.Response == "" {
				c.fitted.Response = "y"
			}
			s := mustLoad(t, x, y, c.fitted)
			m, err := fused.Fit(t.Context(), s.Data, fused.Options{Loss: s.Loss, Lambdas: []float64{0.01}, Impute: c.fitted.Impute})
			if err != nil {
				t.Fatal(err)
			}
			m.Origin = s.OriginOf(m)
			again, err := Reload(t.Context(), m, Options{X: list("x"), Y: list("y")})
			wants{x: byRow(s.Data.X), y: s.Data.Y, offset: s.Data.Offset, covariates: byRow(s.Data.Covariates)}.check(t, again, err)

			write(t, map[string]string{"x": c.x, "y": c.y})
			if c.given.X = list("x"); c.y != "" {
				c.given.Y = list("y")
			}
			read := LoadNew
			if c.scored {
				read = LoadCohort
			}
			other, err := read(t.Context(), m, 0, c.given)
			c.wants.check(t, other, err)
		})
	}
}
