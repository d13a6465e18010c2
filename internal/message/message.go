// Package message words the errors, notes and warnings of every front end.
//
// Below a front end, a text names an option by its key in braces, as {min-score},
// or with a fixed value, as {loss cox}. Each front end spells these in its own
// terms. A part between [[ and ]] is a cure that needs the options which it names,
// and is left out for a front end that lacks one of them. In [[this||that]], such a
// front end gets that.
//
// Users' own words go in double quotes, where nothing is replaced.
package message

import (
	"strings"

	"github.com/saifuse/saifuse/internal/lazy"
)

// Terms returns a front end's words for an option, which may have a value. If the
// front end lacks the option, it returns false with the best words that it has.
type Terms func(key, value string) (words string, has bool)

var (
	// An option stands apart from the words around it, as a file called a/{x}.csv does not.
	quoteOrOption = lazy.Regexp(`"(?:[^"\\\n]|\\.)*"|([\w/\\.-]?)\{([a-z][a-z0-9-]*)(?:[ =]([\w.:=-]+))?\}(\.?[\w/\\])?`)
	quoteOrCure   = lazy.Regexp(`"(?:[^"\\\n]|\\.)*"|\[\[(?:"(?:[^"\\\n]|\\.)*"|[^"])*?\]\]`)
)

// Spell returns a text in the front end's terms.
func (t Terms) Spell(text string) string {
	if !strings.Contains(text, "{") {
		return text
	}
	text = quoteOrCure().ReplaceAllStringFunc(text, func(part string) string {
		if part[0] == '"' || !strings.Contains(part, "{") {
			return part
		}
		cure, otherwise, _ := strings.Cut(part[2:len(part)-2], "||")
		if _, hasAll := t.spellOptions(cure); !hasAll {
			return otherwise
		}
		return cure
	})
	text, _ = t.spellOptions(text)
	return text
}

func (t Terms) spellOptions(text string) (spelled string, hasAll bool) {
	hasAll = true
	spelled = quoteOrOption().ReplaceAllStringFunc(text, func(part string) string {
		match := quoteOrOption().FindStringSubmatch(part)
		before, key, value, after := match[1], match[2], match[3], match[4]
		if key == "" || before != "" || after != "" {
			return part
		}
		words, has := t(key, value)
		hasAll = hasAll && has
		return words
	})
	return spelled, hasAll
}

// All spells each text, in a new list.
func (t Terms) All(texts []string) (spelled []string) {
	for _, text := range texts {
		spelled = append(spelled, t.Spell(text))
	}
	return spelled
}

// Error spells an error's text, and keeps what it wraps. Nil stays nil.
func (t Terms) Error(err error) error {
	if err == nil {
		return nil
	}
	return spelledError{t.Spell(err.Error()), err}
}

type spelledError struct {
	text  string
	cause error
}

func (e spelledError) Error() string { return e.text }
func (e spelledError) Unwrap() error { return e.cause }
