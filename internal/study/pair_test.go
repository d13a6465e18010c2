package study

import (
	"fmt"
	"strings"
	"testing"
)

func TestSpellingsOfIDs(t *testing.T) {
	for _, c := range []struct{ inX, inY, says string }{
		{"TCGA.A1.000%d", "TCGA-A1-000%d", "punctuation"},
		{"tcga_a1_000%d", "TCGA-A1-000%d", "punctuation"},
		{"P%d", "P00%d", "zeros"},
		{"sub-009000%d", "9000%d", "prefix"},
		{"9000%d", "sub-009000%d", "prefix"},
		{"X10%d", "10%d", "prefix"},
		{"/data/run/s%d.sorted.bam", "s%d", "path"},
		{`C:\scans\s%d.nii.gz`, "s%d", "path"},
		{"out/s%d/quant.sf", "s%d", "path"},
		{"TCGA-A1-000%d-01A-11R", "TCGA-A1-000%d", "extend"},
		{"TCGA.A1.000%d.01", "TCGA-A1-000%d", "extend"},
		{"GSM10%d_tumour.CEL.gz", "GSM10%d", "extend"},
		{"LFQ intensity s%d", "s%d", "prefix"},
	} {
		ids := func(format string, order ...int) (all []any) {
			for _, k := range order {
				all = append(all, fmt.Sprintf(format, k))
			}
			return all
		}
		y := fmt.Sprintf("id,y|%s,30|%s,10|%s,20", ids(c.inY, 3, 1, 2)...)
		w := wants{x: numbers(1.5, 4, 2.5, 5, 3.5, 6), y: numbers(10, 20, 30), says: c.says, quiet: true}
		checkReadings(t, map[string]reading{
			c.inX + " down":   {x: fmt.Sprintf("id,A,B|%s,1.5,4|%s,2.5,5|%s,3.5,6", ids(c.inX, 1, 2, 3)...), y: y, wants: w},
			c.inX + " across": {x: fmt.Sprintf("gene,%s,%s,%s|A,1.5,2.5,3.5|B,4,5,6", ids(c.inX, 1, 2, 3)...), y: y, wants: w},
		})
	}
}

func TestWhoIsWho(t *testing.T) {
	const (
		x      = "sample,A|s1,1.5|s2,2.5|s3,3.5"
		visits = "subject,visit,A|p1,a,1.5|p1,b,2.5|p2,a,3.5|p2,b,4.5"
		scores = "subject,visit,y|p2,b,40|p1,a,10|p2,a,30|p1,b,20"
	)
	right := wants{y: numbers(10, 20, 30), features: list("A")}
	twoColumns := Options{}
	twoColumns.XTable.IDColumn, twoColumns.YTable.IDColumn = "subject,visit", "subject,visit"
	checkReadings(t, map[string]reading{
		"exact ids stay apart": {x: "id,A|a-1,1.5|a.1,2.5|A_1,3.5", y: "id,y|A_1,30|a.1,20|a-1,10", wants: right},
		"s1 is not s10":        {x: x, y: "id,y|s10,1|s20,2|s30,3", wants: wants{refusal: "no sample id in common"}},
		"two could be one":     {x: "id,A|a-1,1.5|a.1,2.5|a-2,3.5", y: "id,y|a_1,1|a_2,2|a_3,3", wants: wants{refusal: `could be "a_1"`}},
		"1-11 is not 11-1":     {x: "id,A|p1-11,1.5|p11-1,2.5|p2-1,3.5", y: "id,y|p2.1,30|p11.1,20|p1.11,10", wants: right},
		"a pattern":            {x: "id,A|7_s1_x,1.5|8_s2_y,2.5|9_s3_z,3.5", y: "id,y|s3,30|s1,10|s2,20", o: Options{IDPattern: `_(s\d)_`}, wants: right},
		"no group":             {x: x, y: "y|1|2|3", o: Options{IDPattern: `s\d`}, wants: wants{refusal: "parentheses"}},
		"through the samples": {
			x: x, y: "patient,y|ann,30|bo,10|cy,20", more: map[string]string{"y2": "sample,patient|s3,ann|s2,cy|s1,bo"}, wants: right,
		},
		"two tables of samples": {
			x: x, y: "sample,y|s3,30|s1,10|s2,20", more: map[string]string{"y2": "sample,age|s2,52|s3,53|s1,51"},
			o: Options{Response: "y", Covariates: list("age")}, wants: wants{y: numbers(10, 20, 30), covariates: numbers(51, 52, 53)},
		},
		"tables that disagree": {
			x: x, y: "sample,y|s3,30|s1,10|s2,20", more: map[string]string{"y2": "sample,y|s2,21|s3,30|s1,10"}, wants: wants{refusal: `"s2"`},
		},
		"repeats that agree":        {x: x, y: "sample,drug,y|s3,a,30|s1,a,10|s1,b,10|s2,a,20|s2,c,NA", o: Options{Response: "y"}, wants: right},
		"repeats that match no one": {x: x, y: "sample,y|s3,30|s1,10|s2,20|s9,1|s9,2", wants: right},
		"repeats that disagree":     {x: x, y: "sample,y|s3,30|s1,10|s2,20|s2,21", wants: wants{refusal: `"s2" more than once`}},
		"repeats under a condition": {
			x: x, y: "sample,when,y|s3,pre,30|s1,post,1|s1,pre,10|s2,pre,20|s2,post,2", o: Options{Response: "y", Where: list("when=pre")}, wants: right,
		},
		"a copied row":            {x: x + "|s2,2.5", y: "sample,y|s3,30|s1,10|s2,20", wants: right},
		"one id for two samples":  {x: x + "|s2,9.5", y: "sample,y|s3,30|s1,10|s2,20", wants: wants{refusal: `"s2" more than once`}},
		"ids of two columns":      {x: visits, y: scores, o: twoColumns, wants: wants{y: numbers(10, 20, 30, 40)}},
		"a second column is left": {x: visits, y: scores, o: Options{Response: "y"}, wants: wants{refusal: "--id-column subject,visit"}},
		"each numbers its own rows": {
			x: "mri_id,subjectkey,A|11,ann,1.5|12,bo,2.5|13,cy,3.5", y: "test_id,subjectkey,y|11,cy,30|12,ann,10|13,bo,20", o: Options{Response: "y"}, wants: right,
		},
		"like columns are no ids": {x: "A,sex|1.5,m|2.5,f|3.5,m", y: "y,sex|10,f|20,m|30,m", o: Options{Response: "y"}, wants: wants{y: right.y, says: "by position"}},
		"a length before the samples": {
			x: "gene,length,s1,s2,s3|A,900,1,2,3|B,800,4,5,7", y: "sample,y|s3,30|s1,10|s2,20", wants: wants{samples: list("s1 s2 s3"), says: "annotation"},
		},
	})
}

func TestMismatchedSamplesAreNotTakenForGenes(t *testing.T) {
	_, err := load(t, "id,A|ANN,1.5|BO,2.5", "id,y|ENSG00000141510,1|ENSG00000141511,2", Options{})
	if err == nil || strings.Contains(err.Error(), "organism") || strings.Contains(err.Error(), "--aliases") || !strings.Contains(err.Error(), "--id-pattern") {
		t.Errorf("got %v", err)
	}
}

func TestGroups(t *testing.T) {
	const (
		x        = "sample,A|s1,1.5|s2,2.5|s3,3.5|s4,4.5"
		barcodes = "id,A|TCGA-A1-0001-01,1.5|TCGA-A1-0001-11,2.5|TCGA-A1-0002-01,3.5|TCGA-A1-0003-01,4.5"
	)
	patients := list("TCGA-A1-0001 TCGA-A1-0001 TCGA-A1-0002 TCGA-A1-0003")
	y := Options{Response: "y"}
	checkReadings(t, map[string]reading{
		"a column of patients": {x: x, y: "sample,_PATIENT,y|s1,a,1|s2,a,2|s3,b,3|s4,c,4", o: y, wants: wants{groups: list("a a b c"), warns: "--fold-column _PATIENT"}},
		"numbered families":    {x: x, y: "sample,Family_ID,y|s1,7,1|s2,8,2|s3,7,3|s4,9,4", o: y, wants: wants{groups: list("7 8 7 9"), warns: "--fold-column Family_ID"}},
		"no repeats":           {x: x, y: "sample,patient,y|s1,a,1|s2,b,2|s3,c,3|s4,d,4", o: y, wants: wants{groups: []string{}, quiet: true}},
		"a yes and a no":       {x: x, y: "sample,patient,y|s1,0,1|s2,1,2|s3,1,3|s4,0,4", o: y, wants: wants{groups: []string{}, quiet: true}},
		"visits":               {x: "subject,A,y|a,1.5,1|a,2.5,2|b,3.5,3|c,4.5,4", o: y, wants: wants{groups: list("a a b c"), warns: "--fold-column subject"}},
		"barcodes":             {x: barcodes, y: "y|1|2|3|4", wants: wants{groups: patients, warns: "--group-pattern"}},
		"a pattern":            {x: barcodes, y: "y|1|2|3|4", o: Options{GroupPattern: `^(.{12})`}, wants: wants{groups: patients, quiet: true}},
		"a pattern that fails": {x: x, y: "y|1|2|3|4", o: Options{GroupPattern: `^(p\d)`}, wants: wants{refusal: "matches no sample id"}},
	})
}
