package table

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strconv"
	"testing"
)

var decimalNumber = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)

// checkNumber holds parseNumber to strconv, bit for bit.
func checkNumber(t *testing.T, text string) {
	want, err := strconv.ParseFloat(text, 64)
	got, ok := parseNumber([]byte(text), '.')
	if err == nil && decimalNumber.MatchString(text) {
		if !ok || math.Float64bits(got) != math.Float64bits(want) {
			t.Fatalf("%q is %v, %v; want %v", text, got, ok, want)
		}
	} else if ok && !regexp.MustCompile(`[−,'’\p{Zs}]`).MatchString(text) {
		t.Fatalf("%q is no number but gave %v", text, got)
	}
}

func TestNumbersAreCorrectlyRounded(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 30_000 {
		v := random.NormFloat64() * math.Pow(10, float64(random.IntN(40)-25))
		checkNumber(t, strconv.FormatFloat(v, "efg"[random.IntN(3)], random.IntN(22)-1, 64))
		checkNumber(t, fmt.Sprintf("%de%d", random.Uint64()>>random.IntN(64), random.IntN(60)-35))
		// Halfway between two floats, and just to either side.
		half := (1<<53 | random.Uint64()>>11 | 1) * 125
		for _, digits := range []uint64{half - 1, half, half + 1} {
			checkNumber(t, fmt.Sprintf("%de-3", digits))
		}
	}
}

func FuzzNumber(f *testing.F) {
	for _, seed := range []string{
		"", "-", ".", "-0", "5.", ".5", "+1", "1e", "1e+", "1E-005", "1e1000", "0e-25", "4.9e-324", "1.7976931348623157e308",
		"9007199254740993", "18446744073709551616", "0.000000000000000000000123", "0x1p2", "1_000", "inf", "1\x00",
	} {
		f.Add(seed)
	}
	f.Fuzz(checkNumber)
}
