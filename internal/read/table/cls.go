package table

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// isCLS reports whether the first two lines with any text are those of a CLS file.
func isCLS(first, second []byte) bool {
	fields, _ := textio.Spaces.Split(nil, first)
	sizes, ok := counts(fields)
	return textio.IsComment(second) && (ok && len(sizes) == 3 && sizes[2] == 1 || isContinuous(fields))
}

func isContinuous(fields [][]byte) bool {
	return bytes.EqualFold(bytes.Trim(bytes.Join(fields, nil), ",;"), []byte("#numeric"))
}

// readCLS reads GSEA's phenotype file, whose samples have no ids and are in the
// order of the expression file. The categorical kind has a line of sizes, a
// line "# name name", and a label for each sample.
func readCLS(in *textio.Reader) (*Table, error) {
	fields, _ := in.Record(textio.Spaces)
	if isContinuous(fields) {
		return readContinuousCLS(in)
	}
	sizes, ok := counts(fields)
	if !ok || len(sizes) != 3 {
		return nil, failure(in, "a CLS file begins with #numeric, or with the number of samples, the number of classes and 1")
	}
	if fields, ok = in.Record(textio.Spaces); !ok || !textio.IsComment(fields[0]) {
		return nil, failure(in, "the second line of a CLS file holds # and the names of the classes")
	}
	classes := texts(uncomment(fields, textio.Spaces))
	if len(classes) != sizes[1] {
		return nil, in.Errorf("%s but the first line says %d; correct one of them, and write names without spaces", message.Count(len(classes), "class name"), sizes[1])
	}
	var labels []string
	for fields, ok = in.Record(textio.Spaces); ok && len(labels) <= sizes[0]; fields, ok = in.Record(textio.Spaces) {
		if !textio.IsComment(fields[0]) {
			labels = append(labels, texts(fields)...)
		}
		if err := in.Limits.CheckCells(int64(len(labels)), 1); err != nil {
			return nil, in.Errorf("%w", err)
		}
	}
	if in.Err() != nil || len(labels) != sizes[0] || len(labels) == 0 {
		return nil, failure(in, "%s but the first line says %d samples; correct one of them", message.Count(len(labels), "label"), sizes[0])
	}
	note, err := nameClasses(labels, classes)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", in.Name, err)
	}
	var outcomes outcomeList
	outcomes.add("class", labels)
	t := outcomes.table(&Table{Source: in.Name, Format: CLS, Rows: len(labels)})
	t.Notes = note
	return t, nil
}

// nameClasses replaces labels with the names of their classes. GSEA gives the
// names to the labels in order of first appearance, and GenePattern gives the
// first name to label 0. Where the two differ, the labels stay as they are,
// unless they would pass for names that are numbers too.
func nameClasses(labels, classes []string) (notes []string, err error) {
	place := map[string]int{}
	for _, label := range labels {
		if _, seen := place[label]; !seen {
			place[label] = len(place)
		}
	}
	if len(place) > len(classes) {
		return nil, fmt.Errorf("there are %d different labels for the classes %s; correct the labels or name the other classes", len(place), quoteAll(classes))
	}
	named, numbered, agree := 0, true, true
	for label, k := range place {
		if slices.ContainsFunc(classes, func(class string) bool { return strings.EqualFold(class, label) }) {
			named++
		}
		number, err := strconv.Atoi(label)
		numbered, agree = numbered && err == nil && number >= 0 && number < len(classes), agree && number == k
	}
	switch {
	case named == len(place), named > 0 && !numbered:
	case numbered && slices.ContainsFunc(classes, func(class string) bool { return isNumber([]byte(class)) }):
		for i, label := range labels {
			number, _ := strconv.Atoi(label)
			labels[i] = classes[number]
		}
		notes = []string{fmt.Sprintf("the labels count from 0 through the names %s", quoteAll(classes))}
	case numbered && !agree:
		notes = []string{fmt.Sprintf("kept the numeric labels, since GSEA and GenePattern would give them the names %s in different orders", quoteAll(classes))}
	default:
		for i, label := range labels {
			labels[i] = classes[place[label]]
		}
	}
	return notes, nil
}

// readContinuousCLS reads pairs of a line "#name" and a value for each sample.
func readContinuousCLS(in *textio.Reader) (*Table, error) {
	var outcomes outcomeList
	cells := int64(0)
	for fields, ok := in.Record(textio.Spaces); ok; fields, ok = in.Record(textio.Spaces) {
		last := len(outcomes.columns) - 1
		switch cells += int64(len(fields)); {
		case textio.IsComment(fields[0]):
			outcomes.add(strings.Join(texts(uncomment(fields, textio.Spaces)), " "), nil)
		case last < 0:
			return nil, in.Errorf("values before any name; put a line such as #age above them")
		default:
			outcomes.columns[last] = append(outcomes.columns[last], texts(fields)...)
		}
		if err := in.Limits.CheckCells(cells, 1); err != nil {
			return nil, in.Errorf("%w", err)
		}
	}
	if in.Err() != nil || len(outcomes.columns) == 0 || len(outcomes.columns[0]) == 0 {
		return nil, failure(in, "%w", errNoRows)
	}
	samples := len(outcomes.columns[0])
	for j, column := range outcomes.columns {
		if len(column) != samples {
			return nil, fmt.Errorf("%s: %s has %s but %s has %d; give each a value for every sample",
				in.Name, quote(outcomes.names[j]), message.Count(len(column), "value"), quote(outcomes.names[0]), samples)
		}
	}
	return outcomes.table(&Table{Source: in.Name, Format: CLS, Rows: samples}), nil
}
