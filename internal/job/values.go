package job

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// An Option is one value of a request, which a front end sets from text.
type Option struct {
	Kind Kind
	// Words lists the values of a Word.
	Words []string
	// Set checks a value and stores it. Numbers adds to its list. Its error says
	// what is wrong with the value, and leaves naming the option to the caller.
	Set func(text string) error
	Get func() string
}

// A Kind is the type of an option's value.
type Kind int

// The kinds. Numbers is a list, with commas between them.
const (
	Toggle Kind = iota
	Word
	Count
	Number
	Numbers
	Path
)

func toggle(value *bool) Option {
	return Option{Kind: Toggle, Get: func() string { return strconv.FormatBool(*value) }, Set: func(text string) (err error) {
		if *value, err = strconv.ParseBool(text); err != nil {
			return errors.New("it must be true or false")
		}
		return nil
	}}
}

// Choice returns the option that sets value to one of the words.
func Choice(value *string, words ...string) Option {
	return Option{Kind: Word, Words: words, Get: func() string { return *value }, Set: func(text string) error {
		if !slices.Contains(words, text) {
			return fmt.Errorf("choose %s", message.Alternatives(words))
		}
		*value = text
		return nil
	}}
}

func path(value *string) Option {
	return Option{Kind: Path, Get: func() string { return *value }, Set: func(text string) error {
		if *value = text; text == "" {
			return errors.New("it must name a file")
		}
		return nil
	}}
}

func count[T int | uint64](value *T, least T) Option {
	return Option{Kind: Count, Get: func() string { return fmt.Sprint(*value) }, Set: func(text string) error {
		n, err := strconv.ParseUint(strings.TrimPrefix(text, "+"), 0, 64)
		if *value = T(n); err != nil || *value < least {
			return fmt.Errorf("it must be a whole number, and at least %d", least)
		}
		return nil
	}}
}

// share takes a number above 0 and below 1.
func share(value *float64) Option {
	return Option{Kind: Number, Get: func() string { return textio.FormatFloat(*value) }, Set: func(text string) (err error) {
		if *value, err = strconv.ParseFloat(text, 64); err != nil || !(*value > 0 && *value < 1) {
			return errors.New("it must be a positive number below 1")
		}
		return nil
	}}
}

// numbers takes finite ones from 0 up to below a bound.
func numbers(values *[]float64, bound float64) Option {
	get := func() string { return strings.Join(strings.Fields(strings.Trim(fmt.Sprint(*values), "[]")), ",") }
	return Option{Kind: Numbers, Get: get, Set: func(list string) error {
		for word := range strings.SplitSeq(list, ",") {
			v, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
			switch {
			case err != nil || math.IsNaN(v) || math.IsInf(v, 0):
				return fmt.Errorf("%q is not a finite number", word)
			case v < 0:
				return fmt.Errorf("%s is negative; it must be 0 or more", word)
			case v >= bound:
				return fmt.Errorf("it must be below %v", bound)
			}
			*values = append(*values, v)
		}
		return nil
	}}
}
