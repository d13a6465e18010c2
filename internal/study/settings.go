package study

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/read/table"
	"github.com/saifuse/saifuse/loss"
)

// settings is what a model remembers of how its data was read: what the flags
// chose, by their names, and what was detected.
type settings map[string][]string

// The keys of settings, besides those of Options.saved. They are part of the
// model file.
const (
	keyCovariates    = "covariates"
	keyDrop          = "drop"
	keyWhere         = "where"
	keyMissing       = "missing"
	keyPositive      = "positive"
	keyNegative      = "negative" // the other classes, or the values of a censored time
	keyCompleteCases = "complete-cases"
	keyDecimal       = "decimal"
	keySkipRows      = "skip-rows"
	keyYSkipRows     = "y-skip-rows"
	keyCollapse      = "collapse"
	keySummed        = "summed" // a feature is the sum of its columns, and not their mean
	keyTransposed    = "transposed"
	keyAnnotations   = "annotations"     // columns beside the samples that are none
	keyCounted       = "counted"         // how many columns a sample's total was over
	keyUncounted     = "uncounted"       // columns of numbers that it was not over
	keyUnnamed       = "unnamed-columns" // how many columns the tables did not name
	keyFeatureNames  = "feature-names"
	keyImages        = "images"
	keyImageGraph    = "image-graph" // what it joins, if the images gave the graph; the report reads it
	keyDetected      = "detected:"   // with x1, x2, y1 and so on: key=value for each of table.Table.Detected
	keyLevels        = "levels:"     // with a covariate: its levels, if it is a category
	keyShares        = "shares:"     // with a category: each level's share of the samples' weight
	keyReference     = "reference:"  // with a covariate: the level that has no indicator
	keyColumns       = "columns:"    // with a feature: the columns that it is made of
)

func (l *loader) settings() settings { return l.study.Origin.Settings }

func (s settings) get(key string) string {
	if len(s[key]) == 0 {
		return ""
	}
	return s[key][0]
}

func (s settings) set(key string, values ...string) {
	if len(values) > 0 && values[0] != "" {
		s[key] = values
	}
}

// detected returns what the reader found in table k of --x or --y, or nil.
func (s settings) detected(flag string, k int) (found map[string]string) {
	for _, pair := range s[keyDetected+flag+strconv.Itoa(k+1)] {
		if key, value, ok := strings.Cut(pair, "="); ok {
			if found == nil {
				found = map[string]string{}
			}
			found[key] = value
		}
	}
	return found
}

func (s settings) setDetected(flag string, k int, found map[string]string) {
	pairs := []string{}
	for _, key := range slices.Sorted(maps.Keys(found)) {
		pairs = append(pairs, key+"="+found[key])
	}
	s[keyDetected+flag+strconv.Itoa(k+1)] = pairs
}

// A savedOption is one of a single value. It holds for the purposes up to the last.
type savedOption struct {
	flag  string
	value *string
	last  purpose
}

func (o *Options) saved() []savedOption {
	return []savedOption{
		{"id-pattern", &o.IDPattern, toPredict},
		{"name-pattern", &o.NamePattern, toPredict},
		{"normalize", (*string)(&o.Normalize), toPredict},
		{"offset", &o.Offset, toPredict},
		{"strata", &o.Strata, toPredict},
		{"event", &o.Event, toEvaluate},
		{"follow-up", &o.FollowUp, toEvaluate},
		{"weights", &o.Weights, toEvaluate},
		{"fold-column", &o.FoldColumn, toVerify},
		{"group-pattern", &o.GroupPattern, toFit},
		// For other files these are only preferred, through keyDetected.
		{"format", (*string)(&o.XTable.Format), toVerify},
		{"sheet", &o.XTable.Sheet, toVerify},
		{"header", (*string)(&o.XTable.Header), toVerify},
		{"id-column", &o.XTable.IDColumn, toVerify},
		{"y-format", (*string)(&o.YTable.Format), toVerify},
		{"y-sheet", &o.YTable.Sheet, toVerify},
		{"y-header", (*string)(&o.YTable.Header), toVerify},
		{"y-id-column", &o.YTable.IDColumn, toVerify},
	}
}

func (o *Options) skippedRows() map[string]*[]int {
	return map[string]*[]int{keySkipRows: &o.XTable.SkipRows, keyYSkipRows: &o.YTable.SkipRows}
}

// remember records in the settings how the study was read.
func (l *loader) remember() {
	s := l.settings()
	if l.Normalize == AsGiven {
		l.Normalize = ""
	}
	for _, o := range l.saved() {
		s.set(o.flag, *o.value)
	}
	for key, values := range map[string][]string{keyCovariates: l.Covariates, keyDrop: l.Drop, keyWhere: l.Where, keyMissing: given(slices.Clone(l.Missing)), keyPositive: l.Positive} {
		s.set(key, values...)
	}
	for key, rows := range l.skippedRows() {
		for _, row := range *rows {
			s[key] = append(s[key], strconv.Itoa(row))
		}
	}
	s.set(keyCollapse, string(l.Collapse))
	for key, on := range map[string]bool{keyCompleteCases: l.CompleteCases, keySummed: l.Collapse == table.Sum} {
		if on {
			s.set(key, "yes")
		}
	}
	if l.XTable.Decimal != 0 {
		s.set(keyDecimal, string(l.XTable.Decimal))
	}
	if l.unnamed > 0 {
		s.set(keyUnnamed, strconv.Itoa(l.unnamed))
	}
	for k, t := range l.x {
		found := maps.Clone(t.Detected)
		// A column of ids that had a role was read as data, but names new samples.
		if slices.ContainsFunc(l.roles(), table.IsIDName) && l.XTable.IDColumn == "" {
			delete(found, "id-column")
		}
		if k == 0 && l.adopted != "" && found != nil {
			found["id-column"] = l.adopted
		}
		s.setDetected("x", k, found)
	}
	for k, t := range l.y {
		s.setDetected("y", k, t.Detected)
	}
}

// recall restores the options that hold for the loader's purpose, where the
// caller has not set them.
func (l *loader) recall() {
	s, m := l.settings(), l.model
	for _, o := range l.saved() {
		if l.purpose <= o.last {
			*o.value = cmp.Or(*o.value, s.get(o.flag))
		}
	}
	l.Loss, l.InferLoss, l.Impute = m.Loss, false, m.Means != nil
	if l.Covariates = s[keyCovariates]; l.Covariates == nil { // the model was fitted from Go
		l.Covariates = m.Covariates
	}
	l.Drop = slices.Concat(l.Drop, s[keyDrop])
	if l.X == nil && l.Images == nil {
		l.Images = s[keyImages]
	}
	if l.Missing == nil {
		l.Missing = s[keyMissing]
	}
	// Which column varies most is the fit's to say, and not that of new samples.
	if was := table.Merge(s.get(keyCollapse)); was != table.MaxVariance {
		l.Collapse = cmp.Or(l.Collapse, was)
	}
	if len(l.X) == 1 {
		unnamed, _ := strconv.Atoi(s.get(keyUnnamed))
		l.XTable.MinCols = max(unnamed, len(s[keyFeatureNames]))
	}
	if l.purpose <= toEvaluate {
		l.Response = cmp.Or(l.Response, m.Origin.Response)
		l.CompleteCases = l.CompleteCases || s.get(keyCompleteCases) != ""
		if l.Positive == nil {
			l.Positive = positiveOf(m)
		}
	}
	if l.purpose == toVerify {
		l.recallFiles()
	}
}

// recallFiles restores the options that only hold for the fitted files.
func (l *loader) recallFiles() {
	s := l.settings()
	if l.Where == nil {
		l.Where = s[keyWhere]
	}
	for key, rows := range l.skippedRows() {
		if *rows != nil {
			continue
		}
		for _, text := range s[key] {
			if row, err := strconv.Atoi(text); err == nil {
				*rows = append(*rows, row)
			}
		}
	}
	if mark := s.get(keyDecimal); mark == "." || mark == "," {
		for _, o := range []*table.Options{&l.XTable, &l.YTable} {
			o.Decimal = cmp.Or(o.Decimal, mark[0])
		}
	}
}

// positiveOf returns the values that a model's fit coded 1, or nil if it read
// numbers as they were.
func positiveOf(m *fused.Model) []string {
	if saved := m.Origin.Settings[keyPositive]; saved != nil {
		return saved
	}
	if loss.Describe(m.Loss).Outcome == loss.Classes && len(m.Origin.Classes) == 2 {
		return m.Origin.Classes[1:]
	}
	return nil
}

// KeptColumns returns, by feature, the column that --collapse max-variance kept
// for it, or nil if m was not fitted so.
func KeptColumns(m *fused.Model) map[string]string {
	s := settings(m.Origin.Settings)
	if s.get(keyCollapse) != string(table.MaxVariance) {
		return nil
	}
	kept := make(map[string]string, len(m.Features))
	for _, feature := range m.Features {
		kept[feature] = cmp.Or(s.get(keyColumns+feature), feature)
	}
	return kept
}
