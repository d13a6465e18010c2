package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// refuseRepeats has every flag of one value, in cmd and below, refuse a second
// value that would override the first. A flag that collects its values is a
// pflag.SliceValue, or shows a list for its type, as in "A,B,...".
func refuseRepeats(cmd *cobra.Command) {
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if _, list := f.Value.(pflag.SliceValue); !list && !strings.Contains(f.Value.Type(), ",") {
			f.Value = singleValue{f.Value, f}
		}
	})
	for _, sub := range cmd.Commands() {
		refuseRepeats(sub)
	}
}

type singleValue struct {
	pflag.Value
	flag *pflag.Flag
}

func (v singleValue) Set(text string) error {
	earlier := v.String()
	if err := v.Value.Set(text); err != nil {
		return err
	}
	if v.flag.Changed && v.String() != earlier {
		return fmt.Errorf("it takes one value, and was given %q already; leave out one of the two", earlier)
	}
	return nil
}
