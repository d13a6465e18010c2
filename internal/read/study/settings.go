package study

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/saifuse/saifuse/internal/read/table"
)

// settings is what a model remembers of how its data was read.
type settings map[string][]string

// The keys of settings, besides those of Options.remembered. They are part of
// the model file.
const (
	keyCovariates    = "covariates"
	keyDrop          = "drop"
	keyCompleteCases = "complete-cases"
	keyDecimal       = "decimal"
	keyTransposed    = "transposed"
	keyUnnamed       = "unnamed-columns" // how many columns the tables did not name
	keyFeatureNames  = "feature-names"
	keyLevels        = "levels:"    // with a covariate: its levels, if it is a category
	keyReference     = "reference:" // with a covariate: the level that has no indicator
	keyColumns       = "columns:"   // with a feature: the columns that it is the mean of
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

// remembered lists, by flag, the options that only hold for the fitted files.
func (o *Options) remembered() map[string]*string {
	return map[string]*string{
		"event": &o.Event, "weights": &o.Weights, "positive": &o.Positive, "fold-column": &o.FoldColumn,
		"format": (*string)(&o.XTable.Format), "sheet": &o.XTable.Sheet,
		"header": (*string)(&o.XTable.Header), "id-column": &o.XTable.IDColumn,
		"y-format": (*string)(&o.YTable.Format), "y-sheet": &o.YTable.Sheet,
		"y-header": (*string)(&o.YTable.Header), "y-id-column": &o.YTable.IDColumn,
	}
}

func (l *loader) remember() error {
	s := l.settings()
	for key, value := range l.remembered() {
		s.set(key, *value)
	}
	s.set(keyCovariates, l.Covariates...)
	s.set(keyDrop, l.Drop...)
	if l.CompleteCases {
		s.set(keyCompleteCases, "yes")
	}
	if l.XTable.Decimal != 0 {
		s.set(keyDecimal, string(l.XTable.Decimal))
	}
	if l.unnamed > 0 {
		s.set(keyUnnamed, strconv.Itoa(l.unnamed))
	}
	return nil
}

// recallLayout restores the options that hold for any data given to the model.
func (l *loader) recallLayout() {
	s := l.settings()
	l.Covariates = s[keyCovariates]
	if l.Covariates == nil { // the model was fitted from Go
		l.Covariates = l.model.Covariates
	}
	l.Drop = slices.Concat(l.Drop, s[keyDrop])
	l.Impute = l.model.Means != nil
	if len(l.X) == 1 {
		unnamed, _ := strconv.Atoi(s.get(keyUnnamed))
		l.XTable.MinCols = max(unnamed, len(s[keyFeatureNames]))
	}
}

// recallFiles restores the options that hold for the fitted files, where the
// caller has not set them.
func (l *loader) recallFiles() {
	s, origin := l.settings(), l.model.Origin
	for key, value := range l.remembered() {
		*value = cmp.Or(*value, s.get(key))
	}
	l.Loss, l.Response = l.model.Loss, cmp.Or(l.Response, origin.Response)
	if l.isLogistic() && len(origin.Classes) == 2 {
		l.Positive = cmp.Or(l.Positive, origin.Classes[1])
	}
	l.CompleteCases = l.CompleteCases || s.get(keyCompleteCases) != ""
	if mark := s.get(keyDecimal); mark == "." || mark == "," {
		for _, o := range []*table.Options{&l.XTable, &l.YTable} {
			o.Decimal = cmp.Or(o.Decimal, mark[0])
		}
	}
}
