package study

import (
	"maps"
	"math"
	"strings"
	"testing"

	"github.com/saifuse/saifuse/internal/message/messagetest"
)

func TestPreparingFeatures(t *testing.T) {
	const y, counts = "y|1|2", "A,B,A|1,4,3|0,7,3"
	cpm := func(count, total float64) float64 { return math.Log2(1e6*count/total + 1) }
	checkReadings(t, map[string]reading{
		"sums":             {x: counts, y: y, o: Options{Collapse: "sum"}, wants: wants{x: numbers(4, 4, 3, 7)}},
		"log2":             {x: "A,B|0,1|3,7", y: y, o: Options{Normalize: Log2}, wants: wants{x: numbers(0, 1, 2, 3)}},
		"log-cpm of sums":  {x: counts, y: y, o: Options{Collapse: "sum", Normalize: LogCPM}, wants: wants{x: numbers(cpm(4, 8), cpm(4, 8), cpm(3, 10), cpm(7, 10))}},
		"an outcome aside": {x: "A,y,B|1,50,3|2,60,3", o: Options{Response: "y", Normalize: LogCPM}, wants: wants{x: numbers(cpm(1, 4), cpm(3, 4), cpm(2, 5), cpm(3, 5))}},
		"no counts":        {x: "A,B|0,-1|3,7", y: y, o: Options{Normalize: Log2}, wants: wants{refusal: "-1 is negative"}},
		"an empty sample":  {x: "A,B|0,0|3,7", y: y, o: Options{Normalize: LogCPM}, wants: wants{refusal: "no counts"}},
		"a name pattern":   {x: "TP53 (7157),ATM (472)|1.5,2|3,7", y: y, o: Options{NamePattern: `^(\S+) `}, wants: wants{features: list("TP53 ATM")}},
		"the probe kept": {
			x: "p1,p2|1.5,2|2.5,9", y: y, more: map[string]string{"a": "probe,symbol|p1,ATM|p2,ATM"},
			o: Options{Aliases: list("a"), Collapse: "max-variance"}, wants: wants{x: numbers(2, 9), says: "p2 for ATM"},
		},
		"versions": {
			x: "ENSG00000141510.17,ENSG00000149311.2|1.5,2|2.5,9", y: y, more: map[string]string{"a": "id,symbol|ENSG00000149311.9,ATM|ENSG00000141510,TP53"},
			o: Options{Aliases: list("a")}, wants: wants{features: list("TP53 ATM"), says: "version"},
		},
		"columns of aliases": {
			x: "p1,p2|1.5,2|2.5,9", y: y, more: map[string]string{"a": "old,new,key|x,TP53,p1|y,ATM,p2"},
			o: Options{Aliases: list("a"), AliasColumns: list("key new")}, wants: wants{features: list("TP53 ATM")},
		},
	})
}

func TestPenaltyFactors(t *testing.T) {
	for file, refusal := range map[string]string{
		"A,0|C,2.5":                  "",
		"gene\tfactor|c\t2,5|A\t0":   "",
		`"","g","f"|1,A,0|2,"C",2.5`: "",
		"A,0|D,1":                    `f, line 2: "D" is no feature`,
		"D,1|A,0":                    `f, line 1: "D" is no feature`,
		"A,0|B,-1":                   "f, line 2: the penalty factor -1",
		"A,Inf|B,1":                  "f, line 1",
		"A,0|B,NA":                   "f, line 2",
		"A,0|A,1":                    "has a penalty factor already",
	} {
		r := reading{x: "A,B,C|1.5,2,3|4,5,7", y: "y|1|2", more: map[string]string{"f": file}, o: Options{PenaltyFactors: "f"}}
		t.Run(file, func(t *testing.T) {
			s, err := r.load(t)
			wants{refusal: refusal}.check(t, s, err)
			if err == nil && !maps.Equal(s.Factors, map[string]float64{"A": 0, "C": 2.5}) {
				t.Errorf("got %v", s.Factors)
			}
		})
	}
}

func TestCountsWarning(t *testing.T) {
	for x, warned := range map[string]bool{
		"A,B|0,15000|3,720":   true,
		"A,B|0,1|2,1":         false, // genotypes
		"A,B|0,255|130,90":    false, // grey levels
		"A,B|0.5,15000|3,720": false,
	} {
		if warning := mustLoad(t, x, "y|1|2", Options{}).CountsWarning(); strings.Contains(messagetest.Flags.Spell(warning), "--normalize") != warned {
			t.Errorf("%s gave %q", x, warning)
		}
	}
}
