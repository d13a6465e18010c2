package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/lazy"
)

var (
	// pathWord matches an absolute path, or a relative one with a folder and an ending.
	pathWord = lazy.Regexp(`^(?:--[a-z-]+=)?((?:/|[A-Za-z]:\\|\.\.?[/\\]).*[^/\\]|[^=(]+[/\\][^/\\()]+\.\w+)[/\\]?$`)

	plainWord = lazy.Regexp(`^[\pL\pN_@%+=:,./-]+$`)
)

// fileNames returns a function that cuts each path of the command down to its
// file's name, wherever it occurs. A report is passed around, and should not tell
// how its author's disk is laid out.
func fileNames(command []string) func(texts []string) []string {
	var paths, pairs []string
	for _, word := range command {
		if match := pathWord().FindStringSubmatch(word); match != nil {
			paths = append(paths, match[1])
		}
	}
	slices.SortFunc(paths, func(a, b string) int { return cmp.Compare(len(b), len(a)) })
	for _, path := range paths {
		pairs = append(pairs, path, path[strings.LastIndexAny(path, `/\`)+1:])
	}
	replacer := strings.NewReplacer(pairs...)
	return func(texts []string) (short []string) {
		for _, text := range texts {
			short = append(short, replacer.Replace(text))
		}
		return short
	}
}

// shellWords quotes a command's words so that a POSIX shell reads them back.
func shellWords(words []string) []string {
	quoted := make([]string, len(words))
	for i, word := range words {
		if !plainWord().MatchString(word) {
			word = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
		quoted[i] = word
	}
	return quoted
}
