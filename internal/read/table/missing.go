package table

import (
	"math"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/message"
)

// markMissing makes missing the cells that hold one of the user's words,
// regardless of case, or one of the user's numbers, however it is written.
func (t *Table) markMissing(codes []string) {
	if len(codes) == 0 {
		return
	}
	marked := 0
	for j, words := range t.words {
		for i, word := range words {
			if word != "" && isListed(codes, word) {
				words[i], t.Data[t.offset(i, j)] = "", math.NaN()
				marked++
			}
		}
	}
	for _, code := range codes {
		if value, ok := plain.parse([]byte(strings.TrimSpace(code))); ok {
			marked += t.markValue(value)
		}
	}
	if marked > 0 {
		t.settleWords()
		t.notef("%s missing by {missing}", message.Count(marked, "cell"))
	}
}

// markValue makes missing the cells that hold a number, and counts them. TRUE
// and FALSE are not the numbers 1 and 0.
func (t *Table) markValue(value float64) (marked int) {
	for k, v := range t.Data {
		if v == value && t.word(t.Place(k)) == "" {
			t.Data[k] = math.NaN()
			marked++
		}
	}
	return marked
}

func isListed(codes []string, word string) bool {
	return slices.ContainsFunc(codes, func(code string) bool { return strings.EqualFold(strings.TrimSpace(code), word) })
}

// hideMissing keeps the user's words for missing values from passing for names
// while the layout is found.
func hideMissing(sample []sampleRow, codes []string) []sampleRow {
	for k := 0; k < len(sample) && len(codes) > 0; k++ {
		for j, field := range sample[k].fields {
			if isListed(codes, string(field)) && isWord(field) && !sample[k].comment {
				sample[k].fields[j] = []byte("NA")
			}
		}
	}
	return sample
}

// notePhrase keeps the first few phrases in brackets that were read as missing.
func (t *Table) notePhrase(phrase string) {
	const most = 4
	if len(t.phrases) < most && !slices.Contains(t.phrases, phrase) {
		t.phrases = append(t.phrases, phrase)
	}
}

func isZero(code string) bool {
	value, ok := plain.parse([]byte(strings.TrimSpace(code)))
	return ok && value == 0
}
