package modelfile

import (
	"reflect"
	"slices"
)

const (
	format = "saifuse-model"
	// newest is the highest version that this package reads and writes.
	newest = 3
)

// firstLosses are those that version 1 had built in. In such a file any other
// name is a caller's own loss.
var firstLosses = []string{"squared", "logistic", "cox"}

// settingsOfVersion2 are the ways of reading data that change its values, and
// that a reader of version 1 would pass over.
var settingsOfVersion2 = []string{"normalize", "summed", "missing", "offset"}

// Stamp sets the format, and the lowest version whose readers get the model
// right. The settings are those of the model's origin. The flag is for results
// outside the core that an older reader would misread.
func (c *Core) Stamp(settings map[string][]string, newerResults bool) {
	c.Format, c.Version = format, newest
	if c.Classes > 0 || c.Unmeasured != nil || c.Start || !c.OwnLoss && c.LossParameters["Proportions"] != nil || slices.Contains(settings["normalize"], "clr") {
		return
	}
	c.Version = 2
	oldLoss := (c.OwnLoss || slices.Contains(firstLosses, c.Loss)) && c.LossParameters == nil
	oldSettings := !slices.ContainsFunc(settingsOfVersion2, func(key string) bool { return settings[key] != nil })
	if oldLoss && oldSettings && !newerResults && reflect.ValueOf(c.Penalty).IsZero() && !c.Offset && c.Strata == nil {
		c.Version = 1
	}
}
