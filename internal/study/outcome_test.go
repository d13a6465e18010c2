package study

import (
	"strings"
	"testing"

	"github.com/saifuse/saifuse/loss"
)

const five = four + "|5.5"

func TestWhatIsMissing(t *testing.T) {
	cox := Options{Loss: loss.Cox{}, Response: "t", Event: "e", Positive: list("Dead")}
	followed := cox
	followed.FollowUp = "seen"
	const twoTimes = "t,seen,e|5,1,Dead|NA,7,Alive|3,NA,Dead|NA,9,Alive|NA,NA,Alive"
	checkReadings(t, map[string]reading{
		"phrases":            {x: five, y: "y|1|[Not Available]|3|[Discrepancy]|5", wants: wants{y: numbers(1, 3, 5)}},
		"phrases by classes": {x: five, y: "y|a|[Unknown]|b|a|b", o: Options{Loss: loss.Logistic{}}, wants: wants{y: numbers(0, 1, 0, 1)}},
		"a code":             {x: five, y: "y|101|-9999|97|120|88", wants: wants{warns: "--missing -9999"}},
		"a high code":        {x: five, y: "y|31|999|47|20|58", wants: wants{warns: "--missing 999"}},
		"99 among its like":  {x: five, y: "y|101|99|97|120|88", wants: wants{quiet: true}},
		"a code, named":      {x: five, y: "y|101|-9999.0|97|120|88", o: Options{Missing: list("-9999")}, wants: wants{y: numbers(101, 97, 120, 88), quiet: true}},
		"a code in features": {x: "A,B|1.5,2|-9999,3|2.5,1", y: "y|1|2|3", wants: wants{warns: "--missing -9999"}},
		"an unknown status":  {x: five, y: "t,e|1,Dead|2,Unknown|3,Alive|4,Dead|5,Alive", o: cox, wants: wants{event: numbers(1, 0, 1, 0), warns: "Unknown"}},
		"a third status":     {x: five, y: "t,e|1,Dead|2,Lost|3,Alive|4,Dead|5,Alive", o: cox, wants: wants{event: numbers(1, 0, 0, 1, 0), warns: `"Lost"`}},
		"a third number":     {x: five, y: "t,e|1,1|2,9|3,0|4,1|5,0", o: Options{Loss: loss.Cox{}, Event: "e"}, wants: wants{refusal: "--missing"}},
		"the living":         {x: five, y: twoTimes, o: cox, wants: wants{refusal: "--follow-up"}},
		"their times":        {x: five, y: twoTimes, o: followed, wants: wants{y: numbers(5, 7, 3, 9), event: numbers(1, 0, 1, 0)}},
		"never measured":     {x: "A,B|1.5,NA|2.5,NA|3.5,7", y: "y|1|2|NA", wants: wants{features: list("A"), says: `any sample: "B"`}},
		"seldom measured": {
			x: "A,B,C|1.5,NA,1|2.5,NA,NA|3.5,7,NA|4.5,NA,2", y: "y|1|2|3|4", o: Options{MaxMissing: new(0.5), Impute: true}, wants: wants{features: list("A C")},
		},
		"rows with no symbol": {
			x: "gene,s1,s2,s3|A,1,2,3|,4,5,6|---,7,8,9|B,1,0,1", y: "id,y|s1,1|s2,2|s3,3", o: Options{Collapse: "mean"}, wants: wants{features: list("A B")},
		},
		"decoys": {
			x: "Protein IDs,s1,s2,s3,Reverse,Potential contaminant|P1,1,2,3,,|REV__P2,4,5,6,+,|P3,7,8,9,,+|P4,1,0,1,,", y: "id,y|s1,1|s2,2|s3,3", wants: wants{features: list("P1 P4")},
		},
	})
}

func TestChoosingSamples(t *testing.T) {
	const y = "y,type,site|1,LumA,a|2,LumB,b|3,Basal,a|4,NA,b|5,LumA,b"
	where := func(conditions string, w wants) reading {
		return reading{x: five, y: y, o: Options{Response: "y", Where: list(conditions)}, wants: w}
	}
	checkReadings(t, map[string]reading{
		"one of":      where("type=LumA,Basal", wants{y: numbers(1, 3, 5)}),
		"none of":     where("type!=LumA,NA", wants{y: numbers(2, 3)}),
		"both":        where("type=LumA site=b", wants{y: numbers(5)}),
		"by number":   where("y!=2.0", wants{y: numbers(1, 3, 4, 5)}),
		"a slip":      where("type!=Bsal", wants{refusal: `"Bsal"`}),
		"no column":   where("kind=a", wants{refusal: `"kind"`}),
		"an ordering": where("y>=2", wants{refusal: "COLUMN=A,B"}),
		"pooled":      {x: five, y: y, o: Options{Loss: loss.Logistic{}, Response: "type", Positive: list("LumA LumB")}, wants: wants{y: numbers(1, 1, 0, 1)}},
		"a site of one class": {
			x: five, y: "y,site|0,a|1,a|0,b|0,b|1,a", o: Options{Loss: loss.Logistic{}, Covariates: list("site")}, wants: wants{warns: "--where 'site!=b'"},
		},
	})
}

func TestCountsOffsetsAndStrata(t *testing.T) {
	counts := Options{Loss: loss.Poisson{}, Offset: "o"}
	strata := Options{Loss: loss.Cox{}, Event: "e", Strata: "s"}
	checkReadings(t, map[string]reading{
		"an offset":           {x: four, y: "n,o|0,0.5|3,1|1,-1|9,2", o: counts, wants: wants{y: numbers(0, 3, 1, 9), offset: numbers(0.5, 1, -1, 2)}},
		"among the features":  {x: "A,o|1.5,0.5|2.5,1", y: "n|0|3", o: counts, wants: wants{features: list("A"), offset: numbers(0.5, 1)}},
		"a missing offset":    {x: four, y: "n,o|0,0.5|3,NA|1,-1|9,2", o: counts, wants: wants{refusal: `sample "2", column "o"`}},
		"a negative count":    {x: four, y: "n,o|0,1|-3,1|1,1|9,2", o: counts, wants: wants{refusal: `y, sample "2", column "n": the count -3 is negative`}},
		"strata":              {x: four, y: "t,e,s|1,1,a|2,0,a|3,1,b|4,0,b", o: strata, wants: wants{says: "2 strata"}},
		"an idle stratum":     {x: four, y: "t,e,s|1,1,a|2,1,a|3,0,b|4,0,b", o: strata, wants: wants{warns: `the stratum "b"`}},
		"strata without time": {x: four, y: "y,s|1,a|2,a|3,b|4,b", o: Options{Strata: "s"}, wants: wants{refusal: "--strata needs --loss cox"}},
	})
}

func TestInferredLoss(t *testing.T) {
	for _, c := range []struct {
		y    string
		o    Options
		want loss.Loss
		says string
	}{
		{"y|0.1|2.5|3|1", Options{}, loss.Squared{}, "The loss is squared"},
		{"y|0|7|2|1", Options{}, loss.Squared{}, "--loss poisson"},
		{"y|1|2|2|1", Options{}, loss.Logistic{}, "two values"},
		{"y|ill|well|NA|ill", Options{}, loss.Logistic{}, "two values"},
		{"y|a|b|c|a", Options{Positive: list("a")}, loss.Logistic{}, "--positive"},
		{"t,e|1,1|2,0|3,1|4,0", Options{Event: "e"}, loss.Cox{}, "--event"},
		{"y|0|1|1|0", Options{Loss: loss.Squared{}}, loss.Squared{}, ""},
	} {
		c.o.InferLoss = true
		if s := mustLoad(t, four, c.y, c.o); s.Loss != c.want || !strings.Contains(said(s), c.says) {
			t.Errorf("%s gave %s, and\n%s", c.y, s.Loss.Name(), said(s))
		}
	}
	s, err := load(t, four, "y|a|b|c|a", Options{InferLoss: true})
	wants{refusal: "--positive"}.check(t, s, err)
}
