package study

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/read/table"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// A Recipe is what a model remembers of how its data was read: what the options
// chose, and what was detected. It is saved as the Settings of the model's Origin.
type Recipe struct {
	// These are the Options of the same names.
	IDPattern, NamePattern, GroupPattern, Normalize, Collapse, Decimal  string
	Event, FollowUp, Start, Trials, Weights, Offset, Strata, FoldColumn string
	Covariates, Drop, Where, Missing, Positive, Images, FeatureNames    []string
	CompleteCases, Resample                                             bool
	X, Y                                                                tableRecipe

	// Negative lists the other classes, or the values of a censored time.
	Negative []string
	// Summed says that a feature is the sum of its columns, and not their mean.
	Summed, Transposed bool
	// Annotations lists the columns beside the samples that are none.
	Annotations []string
	// A sample's total was over Counted columns, and not over the Uncounted ones.
	Counted   int
	Uncounted []string
	// Centred lists the features of a sample's mean, if they are more than the model's.
	Centred []string
	// Unnamed counts the columns that the tables did not name.
	Unnamed int
	// Columns holds, by feature, the columns that it is made of.
	Columns map[string][]string
	// Detected holds, under x1, x2, y1 and so on, key=value for each of table.Table.Detected.
	Detected map[string][]string
	categories
	// Network is the name of the graph's file. It had NetworkEdges edges, of at least
	// MinScore, and NetworkFeatures features with an edge.
	Network, MinScore             string
	NetworkEdges, NetworkFeatures int
	// ImageGraph says what the edges join, if the images gave the graph.
	ImageGraph string
	// AllPairs says that a tree was chosen among all pairs of features.
	AllPairs bool
	// EdgeScores holds the score of each of the model's edges, if their weights hide it.
	EdgeScores []float64
	// Kept holds what a package asked to have back, such as the type of its classes.
	Kept map[string][]string

	others map[string][]string // the geometry of images, and what a later version adds
}

type tableRecipe struct {
	Format, Sheet, Header, IDColumn string
	SkipRows                        []int
}

// fields returns each field under its key, which is part of the model file. A key
// that ends in a colon is the prefix of those of a map.
func (r *Recipe) fields() map[string]any {
	return map[string]any{
		"id-pattern": &r.IDPattern, "name-pattern": &r.NamePattern, "group-pattern": &r.GroupPattern,
		"normalize": &r.Normalize, "collapse": &r.Collapse, "decimal": &r.Decimal,
		"start": &r.Start, "trials": &r.Trials,
		"event": &r.Event, "follow-up": &r.FollowUp, "weights": &r.Weights, "offset": &r.Offset, "strata": &r.Strata, "fold-column": &r.FoldColumn,
		"covariates": &r.Covariates, "drop": &r.Drop, "where": &r.Where, "missing": &r.Missing, "positive": &r.Positive,
		"images": &r.Images, "feature-names": &r.FeatureNames, "complete-cases": &r.CompleteCases, "resample": &r.Resample,
		"format": &r.X.Format, "sheet": &r.X.Sheet, "header": &r.X.Header, "id-column": &r.X.IDColumn, "skip-rows": &r.X.SkipRows,
		"y-format": &r.Y.Format, "y-sheet": &r.Y.Sheet, "y-header": &r.Y.Header, "y-id-column": &r.Y.IDColumn, "y-skip-rows": &r.Y.SkipRows,
		"negative": &r.Negative, "summed": &r.Summed, "transposed": &r.Transposed, "annotations": &r.Annotations,
		"centred": &r.Centred, "counted": &r.Counted, "uncounted": &r.Uncounted, "unnamed-columns": &r.Unnamed, "columns:": &r.Columns, "detected:": &r.Detected,
		"levels:": &r.Levels, "shares:": &r.Shares, "reference:": &r.Reference,
		"network": &r.Network, "min-score": &r.MinScore, "network-edges": &r.NetworkEdges, "network-features": &r.NetworkFeatures,
		"image-graph": &r.ImageGraph, "all-pairs": &r.AllPairs, "edge-scores": &r.EdgeScores, "kept:": &r.Kept,
	}
}

// RecipeOf returns the recipe of a model. One that was fitted from Go has an empty one.
func RecipeOf(m *fused.Model) Recipe {
	r := Recipe{others: map[string][]string{}}
	fields := r.fields()
	for key, values := range m.Origin.Settings {
		prefix, name, _ := strings.Cut(key, ":")
		if byName, ok := fields[prefix+":"].(*map[string][]string); ok {
			if *byName == nil {
				*byName = map[string][]string{}
			}
			(*byName)[name] = values
			continue
		}
		if len(values) == 0 {
			continue
		}
		switch field := fields[key].(type) {
		case *string:
			*field = values[0]
		case *[]string:
			*field = values
		case *bool:
			*field = true
		case *int:
			*field, _ = strconv.Atoi(values[0])
		case *[]int:
			*field = parseAll(values, strconv.Atoi)
		case *[]float64:
			*field = parseAll(values, parseFloat)
		default:
			r.others[key] = values
		}
	}
	return r
}

func parseFloat(text string) (float64, error) { return strconv.ParseFloat(text, 64) }

// parseAll passes over the texts that are no values.
func parseAll[T any](texts []string, parse func(string) (T, error)) (values []T) {
	for _, text := range texts {
		if v, err := parse(text); err == nil {
			values = append(values, v)
		}
	}
	return values
}

// settings returns the saved form, which leaves out the fields that are zero.
func (r *Recipe) settings() map[string][]string {
	settings := map[string][]string{}
	maps.Copy(settings, r.others)
	for key, field := range r.fields() {
		add := func(set bool, values ...string) {
			if set {
				settings[key] = append(settings[key], values...)
			}
		}
		switch field := field.(type) {
		case *string:
			add(*field != "", *field)
		case *[]string:
			add(len(*field) > 0, *field...)
		case *bool:
			add(*field, "yes")
		case *int:
			add(*field != 0, strconv.Itoa(*field))
		case *[]int:
			for _, v := range *field {
				add(true, strconv.Itoa(v))
			}
		case *[]float64:
			for _, v := range *field {
				add(true, textio.FormatFloat(v))
			}
		case *map[string][]string:
			for name, values := range *field {
				settings[key+name] = values
			}
		}
	}
	return settings
}

// detected returns what the reader found in table k of x or y, or nil.
func (r *Recipe) detected(side string, k int) (found map[string]string) {
	for _, pair := range r.Detected[side+strconv.Itoa(k+1)] {
		if key, value, ok := strings.Cut(pair, "="); ok {
			if found == nil {
				found = map[string]string{}
			}
			found[key] = value
		}
	}
	return found
}

func (r *Recipe) setDetected(side string, k int, found map[string]string) {
	pairs := []string{}
	for _, key := range slices.Sorted(maps.Keys(found)) {
		pairs = append(pairs, key+"="+found[key])
	}
	r.Detected[side+strconv.Itoa(k+1)] = pairs
}

// screened reports whether decoys and unknown classes were left out of the data,
// as they are not out of arrays, nor were before detections were recorded.
func (r *Recipe) screened() bool { return r.Detected["x1"] != nil }

// KeptColumns returns, by feature, the column that was kept for it as the most
// variable of its name, or nil if m was not fitted so.
func KeptColumns(m *fused.Model) map[string]string {
	r := RecipeOf(m)
	if r.Collapse != string(table.MaxVariance) {
		return nil
	}
	kept := make(map[string]string, len(m.Features))
	for _, feature := range m.Features {
		kept[feature] = append(slices.Clip(r.Columns[feature]), feature)[0]
	}
	return kept
}
