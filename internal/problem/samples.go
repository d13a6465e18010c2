package problem

import (
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/loss"
)

// Samples holds all that is known of each sample but its features.
type Samples struct {
	// Y and Weights have an entry for each sample. So have the other lists,
	// unless they are nil.
	Y, Event, Start, Weights, Offset []float64
	// Strata indexes StratumNames.
	Strata       []int
	StratumNames []string
	// Covariates lists the unpenalised columns, apart from the intercept's.
	Covariates     [][]float64
	CovariateNames []string
	Categories     []Category
	// Intercept asks for one. A subset has none if the loss ignores it.
	Intercept bool
}

// A Category is a covariate that is coded by indicators.
type Category struct {
	Name    string
	Columns []int // in Covariates
	Levels  []string
}

// Len returns the number of samples.
func (s Samples) Len() int { return len(s.Y) }

// Weight returns their total weight.
func (s Samples) Weight() (sum float64) {
	for _, w := range s.Weights {
		sum += w
	}
	return sum
}

// Pick returns the listed samples.
func (s Samples) Pick(rows []int) Samples {
	s.Y, s.Event, s.Weights = lists.Pick(s.Y, rows), lists.Pick(s.Event, rows), lists.Pick(s.Weights, rows)
	s.Start, s.Offset, s.Strata = lists.Pick(s.Start, rows), lists.Pick(s.Offset, rows), lists.Pick(s.Strata, rows)
	s.Covariates = slices.Clone(s.Covariates)
	for j, column := range s.Covariates {
		s.Covariates[j] = lists.Pick(column, rows)
	}
	return s
}

// WithCovariates returns the samples with only the listed covariates.
func (s Samples) WithCovariates(kept []int) Samples {
	s.Covariates, s.CovariateNames = lists.Pick(s.Covariates, kept), lists.Pick(s.CovariateNames, kept)
	categories := s.Categories
	s.Categories = nil
	for _, c := range categories {
		left := Category{Name: c.Name}
		for k, j := range c.Columns {
			if place := slices.Index(kept, j); place >= 0 {
				left.Columns, left.Levels = append(left.Columns, place), append(left.Levels, c.Levels[k])
			}
		}
		s.Categories = append(s.Categories, left)
	}
	return s
}

// weighted returns those of the rows, or of all if nil, whose weight is positive.
func (s Samples) weighted(rows []int) []int {
	if rows == nil {
		rows = lists.Sequence[int](s.Len())
	}
	return slices.DeleteFunc(slices.Clone(rows), func(i int) bool { return s.Weights[i] == 0 })
}

// Bind returns the loss as a function of the whole predictor, offset included.
func (s Samples) Bind(l loss.Loss) (loss.Function, error) {
	f, err := l.Bind(loss.Outcome{Y: s.Y, Event: s.Event, Start: s.Start, Weights: s.Weights, Strata: s.Strata})
	switch {
	case err != nil:
		return nil, fmt.Errorf("%w: %w", ErrData, err)
	case f == nil || f.Len() != Blocks(l)*s.Len():
		return nil, Errorf(ErrOptions, "the Bind of the %s loss returned no function of the %d samples", l.Name(), s.Len())
	}
	return f, nil
}

// Unpenalized returns the intercept's column, if any, and the covariates'.
func (s Samples) Unpenalized() [][]float64 {
	if !s.Intercept {
		return s.Covariates
	}
	return slices.Concat([][]float64{slices.Repeat([]float64{1}, s.Len())}, s.Covariates)
}

// Scorable returns the samples that have any weight, once their numbers are checked.
func (s Samples) Scorable() ([]int, error) {
	for i, w := range s.Weights {
		if w < 0 || !Usable(w) {
			return nil, Errorf(ErrData, "sample %d has the weight %v; weights must be finite and not negative", i+1, w)
		}
	}
	rows := s.weighted(nil)
	if len(rows) == 0 {
		return nil, Errorf(ErrData, "every sample has weight zero")
	}
	return rows, s.validateNumbers(rows)
}

func (s Samples) validate(l loss.Loss) error {
	if kind := loss.Describe(l).Outcome; s.Start != nil && kind != loss.Survival && kind != loss.Unknown {
		return Errorf(ErrOptions, "the %s loss has no start times; use the cox loss, or leave them out", l.Name())
	}
	rows, err := s.Scorable()
	if err != nil {
		return err
	}
	if s.Offset != nil && Blocks(l) > 1 {
		return Errorf(ErrOptions, "the %s loss takes no offset, since one that all classes share changes nothing; make it a covariate", l.Name())
	}
	// Bind sees every row, so that its errors count as the caller does. Those
	// without weight may hold anything, and get the first sample's outcome.
	standIns := lists.Sequence[int](s.Len())
	for i, w := range s.Weights {
		if w == 0 {
			standIns[i] = rows[0]
		}
	}
	all := Samples{Y: lists.Pick(s.Y, standIns), Event: lists.Pick(s.Event, standIns), Start: s.Start, Weights: s.Weights, Strata: s.Strata}
	f, err := all.Bind(l)
	if err == nil {
		err = degenerate(f)
	}
	if err != nil || s.Strata == nil {
		return err
	}
	if _, stratified := f.(loss.Stratified); !stratified {
		return Errorf(ErrOptions, "the %s loss has no strata; use the cox loss, or make them a covariate", l.Name())
	}
	return nil
}

func (s Samples) validateNumbers(rows []int) error {
	for _, i := range rows {
		if !Usable(s.Y[i]) {
			return Errorf(ErrData, "sample %d has the outcome %v; correct it or leave the sample out", i+1, s.Y[i])
		}
		if s.Offset != nil && !Usable(s.Offset[i]) {
			return Errorf(ErrData, "sample %d has the offset %v; correct it or leave the sample out", i+1, s.Offset[i])
		}
	}
	for j, column := range s.Covariates {
		for _, i := range rows {
			if !Usable(column[i]) {
				return Errorf(ErrData, "covariate %q is %v in sample %d; correct it or leave the sample out", s.CovariateNames[j], column[i], i+1)
			}
		}
	}
	for _, c := range s.Categories {
		outside := func(j int) bool { return j < 0 || j >= len(s.Covariates) }
		if len(c.Levels) != len(c.Columns) || slices.ContainsFunc(c.Columns, outside) {
			return Errorf(ErrData, "the category %q needs a level for each of its columns, and those among the %d covariates", c.Name, len(s.Covariates))
		}
	}
	return Distinct(s.CovariateNames, "covariates")
}
