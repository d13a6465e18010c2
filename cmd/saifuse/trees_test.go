package main

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestThePlantedGenusIsTheFinding(t *testing.T) {
	const in = "../../testdata/microbes/"
	out := filepath.Join(t.TempDir(), "results")
	said := mustCall(t, "analyze --normalize clr --x "+in+"counts.csv --y "+in+"y.csv --taxonomy "+in+"taxonomy.csv --out", out)
	if !strings.Contains(said, "1 is confirmed at p ≤ 0.05: 6 of the 6 features of Genus07") {
		t.Errorf("analyze says:\n%s", said)
	}
}
