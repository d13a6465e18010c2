package message

import (
	"errors"
	"fmt"
	"io"
	"testing"
)

// few has the options lambda and loss, and no others.
var few Terms = func(key, value string) (string, bool) {
	if value != "" {
		key += "=" + value
	}
	return "<" + key + ">", key == "lambda" || key == "loss=cox"
}

func TestSpell(t *testing.T) {
	for text, want := range map[string]string{
		"{lambda} is -1; use {loss cox}.":                    "<lambda> is -1; use <loss=cox>.",
		"({min-score}), {lambda},{lambda}":                   "(<min-score>), <lambda>,<lambda>",
		`the column "{lambda} \" [[{where}]]" of {lambda}`:   `the column "{lambda} \" [[{where}]]" of <lambda>`,
		"runs/{x}/a.csv, {x}.csv, a{x} and \\w{4}":           "runs/{x}/a.csv, {x}.csv, a{x} and \\w{4}",
		`fill it in[[, or use {where} "a]]"]][[; {lambda}]]`: "fill it in; <lambda>",
		"[[use {where}||drop them]], [[{lambda}||it]]":       "drop them, <lambda>",
		"[[:alnum:]] needs {where}":                          "[[:alnum:]] needs <where>",
	} {
		if got := few.Spell(text); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestErrorKeepsItsCause(t *testing.T) {
	err := few.Error(fmt.Errorf("{lambda}: %w", io.EOF))
	if err.Error() != "<lambda>: EOF" || !errors.Is(err, io.EOF) || few.Error(nil) != nil {
		t.Errorf("got %v", err)
	}
}
