package study

import (
	"cmp"
	"maps"
	"path/filepath"
	"slices"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/anatomy"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/read/table"
	"github.com/saifuse/saifuse/internal/read/textio"
	"github.com/saifuse/saifuse/loss"
)

// A savedOption is one of a single value. It holds for the purposes up to the last.
type savedOption struct {
	option, saved *string
	last          purpose
}

func (r *Recipe) saved(o *Options) []savedOption {
	all := []savedOption{
		{&o.IDPattern, &r.IDPattern, toPredict},
		{&o.NamePattern, &r.NamePattern, toPredict},
		{(*string)(&o.Normalize), &r.Normalize, toPredict},
		{&o.Offset, &r.Offset, toPredict},
		{&o.Strata, &r.Strata, toPredict},
		{&o.Event, &r.Event, toEvaluate},
		{&o.FollowUp, &r.FollowUp, toEvaluate},
		{&o.Start, &r.Start, toEvaluate},
		{&o.Trials, &r.Trials, toEvaluate},
		{&o.Weights, &r.Weights, toEvaluate},
		{&o.FoldColumn, &r.FoldColumn, toVerify},
		{&o.GroupPattern, &r.GroupPattern, toFit},
	}
	// For other files these are only preferred, through Detected.
	for t, saved := range r.tables(o) {
		all = append(all, savedOption{(*string)(&t.Format), &saved.Format, toVerify}, savedOption{&t.Sheet, &saved.Sheet, toVerify},
			savedOption{(*string)(&t.Header), &saved.Header, toVerify}, savedOption{&t.IDColumn, &saved.IDColumn, toVerify})
	}
	return all
}

func (r *Recipe) tables(o *Options) map[*table.Options]*tableRecipe {
	return map[*table.Options]*tableRecipe{&o.XTable: &r.X, &o.YTable: &r.Y}
}

// record fills in how a study was read, but for its classes and categories.
func (r *Recipe) record(s *samples, f *features, w network, geometry *anatomy.Geometry) error {
	o := s.Options
	if o.Normalize == AsGiven {
		o.Normalize = ""
	}
	if geometry != nil {
		r.others, r.Resample, r.ImageGraph = map[string][]string{}, o.Image.Resample, w.joins
		if err := geometry.Remember(r.others); err != nil {
			return err
		}
	}
	if w.graph != nil {
		r.NetworkEdges, r.NetworkFeatures = len(w.graph.Edges()), f.table.Cols-len(lists.Where(f.table.Cols, edgeless(w.graph)))
	}
	if o.Graph != "" {
		r.Network = filepath.Base(o.Graph)
	}
	if least := o.Network.Read.MinScore; least != nil {
		r.MinScore = textio.FormatFloat(*least)
	}
	if r.Covariates, r.Normalize, r.Counted = s.roles.covariates, string(o.Normalize), f.counted; s.Arrays != nil {
		r.Kept = s.Arrays.Kept
		return nil
	}
	for _, v := range r.saved(&o) {
		*v.saved = *v.option
	}
	r.Drop, r.Where, r.Missing, r.Positive, r.Images = o.Drop, o.Where, given(slices.Clone(o.Missing)), o.Positive, o.Images
	r.X.SkipRows, r.Y.SkipRows = o.XTable.SkipRows, o.YTable.SkipRows
	r.Collapse, r.Summed, r.CompleteCases = string(o.Collapse), o.Collapse == table.Sum, o.CompleteCases
	if o.XTable.Decimal != 0 {
		r.Decimal = string(o.XTable.Decimal)
	}
	r.FeatureNames, r.Unnamed, r.Annotations = s.featureNames, s.unnamed, s.annotations
	r.Transposed = slices.ContainsFunc(s.x, func(t *table.Table) bool { return s.turned[t] })
	if r.Columns = f.columns; o.Normalize == LogCPM {
		r.Uncounted = s.takenOut
	}
	r.Detected = map[string][]string{}
	for k, t := range s.x {
		found := maps.Clone(t.Detected)
		// A column of ids that had a role was read as data, but names new samples.
		if slices.ContainsFunc(s.roles.all(), table.IsIDName) && o.XTable.IDColumn == "" {
			delete(found, "id-column")
		}
		if k == 0 && s.adopted != "" && found != nil {
			found["id-column"] = s.adopted
		}
		r.setDetected("x", k, found)
	}
	for k, t := range s.y {
		r.setDetected("y", k, t.Detected)
	}
	return nil
}

// recordGraph keeps what a refit needs of the graph g, beside the model's own edges.
func (r *Recipe) recordGraph(m *fused.Model, g *graph.Graph) {
	r.AllPairs = g == nil && m.Tree == fused.CorrelationTree
	if g == nil || m.EdgeWeights != fused.ScoreWeights || m.Penalty.Fusion == nil {
		return
	}
	g, err := g.Induced(slices.Concat(m.Features, m.Unmeasured))
	if err != nil {
		return
	}
	places := map[[2]int]int{}
	for k, e := range slices.Concat(m.Edges, m.Links) {
		places[[2]int{min(e.U, e.V), max(e.U, e.V)}] = k
	}
	r.EdgeScores = make([]float64, len(places))
	for _, e := range g.Edges() {
		if k, kept := places[[2]int{min(e.U, e.V), max(e.U, e.V)}]; kept {
			r.EdgeScores[k] = e.Score
		}
	}
}

// complete returns the options with those of m's fit that hold for the purpose,
// where the caller has not set them.
func (r *Recipe) complete(o Options, m *fused.Model, p purpose) Options {
	o.Loss, o.InferLoss, o.Impute = m.Loss, false, m.Means != nil
	if o.Covariates = r.Covariates; o.Covariates == nil { // the model was fitted from Go
		o.Covariates = m.Covariates
	}
	if o.Arrays != nil {
		if r.NormalizesArrays() {
			o.Normalize = cmp.Or(o.Normalize, Normalization(r.Normalize))
		}
		return o
	}
	for _, v := range r.saved(&o) {
		if p <= v.last {
			*v.option = cmp.Or(*v.option, *v.saved)
		}
	}
	o.Drop = slices.Concat(o.Drop, r.Drop)
	if o.X == nil {
		fallBack(&o.Images, r.Images)
	}
	fallBack(&o.Missing, r.Missing)
	// Which column varies most is the fit's to say, and not that of new samples.
	if was := table.Merge(r.Collapse); was != table.MaxVariance {
		o.Collapse = cmp.Or(o.Collapse, was)
	}
	if len(o.X) == 1 {
		o.XTable.MinCols = max(r.Unnamed, len(r.FeatureNames))
	}
	if p <= toEvaluate {
		o.Response, o.CompleteCases = cmp.Or(o.Response, m.Origin.Response), o.CompleteCases || r.CompleteCases
		fallBack(&o.Positive, r.Positive)
		if loss.Describe(m.Loss).Outcome == loss.Classes && len(m.Origin.Classes) == 2 {
			fallBack(&o.Positive, m.Origin.Classes[1:])
		}
	}
	switch p {
	case toVerify:
		fallBack(&o.Where, r.Where)
		for t, saved := range r.tables(&o) {
			if fallBack(&t.SkipRows, saved.SkipRows); r.Decimal == "." || r.Decimal == "," {
				t.Decimal = cmp.Or(t.Decimal, r.Decimal[0])
			}
		}
	case toPredict:
		if !o.NeedStrata {
			o.Strata = ""
		}
		if len(o.roles(nil).all()) == 0 && o.Where == nil {
			o.Y = nil
		}
	}
	return o
}

func fallBack[T any](list *[]T, other []T) {
	if *list == nil {
		*list = other
	}
}

// NormalizesArrays reports whether new arrays get the fit's normalisation. The packages
// have always taken those for a model of files, but with [CLR], as they come.
func (r *Recipe) NormalizesArrays() bool { return !r.screened() || r.Normalize == string(CLR) }
