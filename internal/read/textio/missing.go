package textio

import "strings"

// A scope says where a word stands for no value.
type scope int

const (
	amongNumbers scope = iota + 1 // among other words it is a category, as "-" is beside "+"
	anywhere
)

// missingWords is the one list that every reader uses, in lower case.
var missingWords = func() map[string]scope {
	words := map[string]scope{}
	for where, list := range map[scope][]string{
		anywhere: {
			"", "na", "n/a", "n.a.", "nan", "-nan", "<na>", "null", `\n`, ".", "?",
			"'--", // the Genomic Data Commons
			"#n/a", "#na", "#null!", "#div/0!", "#value!", "#num!", "#ref!", "#name?", "#spill!", "#calc!", "#error!",
		},
		amongNumbers: {
			"none", "missing", "-", "--", "---", "–", "—",
			"unknown", "not available", "not applicable", "not reported", "not collected", "not provided",
		},
	} {
		for _, word := range list {
			words[word] = where
		}
	}
	return words
}()

func scopeOf(field string) scope {
	if IsBracketed(field) {
		return anywhere
	}
	var lower [len("not applicable")]byte
	if len(field) > len(lower) {
		return 0
	}
	for k := range len(field) {
		if lower[k] = field[k]; field[k]-'A' < 26 {
			lower[k] |= 0x20
		}
	}
	return missingWords[string(lower[:len(field)])]
}

// IsMissing reports whether a field stands for no value, whatever its column.
func IsMissing(field string) bool { return scopeOf(field) == anywhere }

// IsMissingAmongNumbers reports whether a field stands for no value in a column
// of numbers. It is true wherever IsMissing is.
func IsMissingAmongNumbers(field string) bool { return scopeOf(field) != 0 }

// IsBracketed reports whether a field is a phrase in square brackets, which is
// how clinical tables say why a value is missing: "[Not Available]". A range
// such as "[18-25]" is none.
func IsBracketed(field string) bool {
	n := len(field)
	return n > 3 && field[0] == '[' && field[n-1] == ']' && !strings.ContainsFunc(field[1:n-1], func(c rune) bool {
		return (c|0x20 < 'a' || c|0x20 > 'z') && !strings.ContainsRune(" _/.'[]|", c)
	})
}
