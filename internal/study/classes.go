package study

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/message"
)

const (
	// A column is rather a measurement or an id than classes if its values have fewer than
	// leastMeanClass samples on average, or if there are more than mostClasses.
	leastMeanClass, mostClasses = 2, 200
	// smallClass is the size below which some of five folds must lack the class.
	smallClass = 5
	// Up to mostCodes different numbers may stand for classes.
	mostCodes = 8
)

// codeSeveral numbers the classes from 0: in their own order, or in that of the model.
func (s *samples) codeSeveral(c *column) (values []float64, classes []string, err error) {
	levels := c.levels()
	switch classes = levels; {
	case s.model != nil:
		classes = s.model.Classes()
	case len(levels) == 1:
		return nil, nil, fmt.Errorf("%s: the outcome %q has only one class, %q, among the %s; a model needs at least two", c.source, c.name, levels[0], message.Count(len(c.text), "sample"))
	case len(levels) > mostClasses || len(c.text) < leastMeanClass*len(levels):
		return nil, nil, fmt.Errorf("%s: the outcome %q has %d different values among %s (%s), as a measurement or an id has, and too many to be classes; [[name another column in {response}, set one against the rest with {positive}, or ]]merge the rare ones",
			c.source, c.name, len(levels), message.Count(len(c.text), "sample"), message.Some(levels, message.Examples))
	case s.Arrays != nil && s.Arrays.Classes != nil:
		classes = s.Arrays.labels()
	}
	numbers, counts := map[string]int{}, make([]int, len(classes))
	for _, level := range levels {
		label, known := findLevel(classes, level)
		if numbers[level] = slices.Index(classes, label); !known {
			return nil, nil, fmt.Errorf("%s: %q holds %q, but the model's classes are %s[[; leave those samples out with {where} or {missing}]]", c.source, c.name, level, message.Some(classes, message.Choices))
		}
	}
	for _, level := range c.text {
		values = append(values, float64(numbers[level]))
		counts[numbers[level]]++
	}
	s.warnOfCase(c)
	sizes := fmt.Sprintf("%d to %d", slices.Min(counts), slices.Max(counts))
	if slices.Min(counts) == slices.Max(counts) {
		sizes = strconv.Itoa(counts[0])
	}
	s.sayf("The outcome %q has the classes %s, with %s samples each", c.name, message.Some(classes, message.Choices), sizes)
	if small := lists.Pick(classes, lists.Where(len(classes), func(k int) bool { return counts[k] < smallClass })); s.model == nil && len(small) > 0 {
		s.warnf("fewer than %d samples have the class %s in %q, which is too few to learn or to score it; merge it with another, or leave it out[[ with %s]]",
			smallClass, message.Some(small, message.Choices), c.name, excluding(c, small))
	}
	return values, classes, nil
}

// levelsLackingAClass lists the levels of a covariate in which one of the classes has no sample.
func levelsLackingAClass(c *column, y outcome) []string {
	held := map[string]map[float64]bool{}
	for i, level := range c.text {
		if held[level] == nil {
			held[level] = map[float64]bool{}
		}
		held[level][y.values[i]] = true
	}
	return slices.DeleteFunc(c.levels(), func(level string) bool { return len(held[level]) == len(y.classes) })
}

// largestClass returns 1 for each sample of the most frequent class, and else 0.
func largestClass(y []float64) []float64 {
	counts, indicator := make([]int, int(slices.Max(y))+1), make([]float64, len(y))
	for _, class := range y {
		counts[int(class)]++
	}
	largest := float64(slices.Index(counts, slices.Max(counts)))
	for i, class := range y {
		if class == largest {
			indicator[i] = 1
		}
	}
	return indicator
}
