package study

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/saifuse/saifuse/internal/lazy"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
	"github.com/saifuse/saifuse/internal/solve/kernel"
	"github.com/saifuse/saifuse/loss"
)

// A column marks samples that are alike, as those of one donor, run or plate are,
// if two things hold beyond chance. Its samples resemble each other more than their
// outcomes explain. And a quick model, ridge regression, predicts clearly worse when
// each of the column's values is held out whole than when random sets of the same
// sizes are.
const (
	// The quick model sees at most so many samples, of each value, and features.
	alikeSamples, alikePerValue, alikeFeatures = 400, 40, 1000
	// alikeColumns is the number of columns that are tried.
	alikeColumns = 30
	// alikeRidge is relative to a sample's mean squared length.
	alikeRidge = 0.3
	// Each statistic must be alikeDeviations standard deviations beyond its mean
	// over alikeShuffles shuffles of the column.
	alikeShuffles, alikeDeviations = 24, 3.5
	// The error must grow by alikeLoss of the outcome's variance, and by alikeShare
	// of what the model seemed to explain.
	alikeLoss, alikeShare = 0.05, 0.25
	// A value that holds restatesOutcome of the outcome's sum of squares is a class
	// under another name. Without it nothing could be learnt.
	restatesOutcome = 0.45
)

var idStem = lazy.Regexp(`^(.+)[._-]`)

// unusedColumns lists the keys of the samples that have no part in the model, and
// whose values are repeated.
func (s *samples) unusedColumns() (unused []key) {
	used := append(s.roles.measurements(), s.roles.strata)
	for _, k := range s.sampleKeys {
		n := lists.CountDistinct(k.ids)
		if k.name != "" && !slices.Contains(used, k.name) && n >= fewestGroups && n < len(given(slices.Clone(k.ids))) && len(unused) < alikeColumns {
			unused = append(unused, k)
		}
	}
	// The ids may name the source before their last part. This key has no name.
	stems := names.ExtractAll(idStem(), s.ids)
	if n := lists.CountDistinct(stems); n >= fewestGroups && n < len(stems) {
		unused = append(unused, key{ids: stems})
	}
	return unused
}

// AlikeWarning returns a warning if an unused column marks samples that are alike,
// so that splits which ignore it flatter the score, and otherwise "". If the splits
// keep some groups together, only columns that join whole groups are tried.
func (s *Study) AlikeWarning(kept []string) string {
	if copies := s.copiedRows(kept); copies > 0 {
		return sentence("%s the features of an earlier sample exactly. A model that has seen one copy knows the other, so even noise can seem to predict. Remove the copies, or keep them together with [[{fold-column}||{groups}]]",
			map[bool]string{true: "1 sample repeats", false: strconv.Itoa(copies) + " samples repeat"}[copies == 1])
	}
	if len(s.unused) == 0 {
		return ""
	}
	var model *quickModel
	var worst key
	var most, seemed, held float64
	features, y := s.widestFeatures(), s.linearOutcome()
	for _, k := range s.unused {
		if kept != nil && !coarser(k.ids, kept) {
			continue
		}
		rows, sets := setsOf(k.ids)
		if model == nil || !slices.Equal(rows, model.rows) {
			model = newQuickModel(s.table, rows, features, y)
		}
		if random, whole, alike := model.judge(sets); alike && random-whole > most {
			worst, most, seemed, held = k, random-whole, random, whole
		}
	}
	if most == 0 {
		return ""
	}
	shared, cure := fmt.Sprintf("a value of %q", worst.name), "{fold-column} "+shellWord(worst.name)
	if worst.name == "" {
		shared, cure = "all but the last part of their id", "{group-pattern} '"+idStem().String()+"'"
	}
	return sentence("samples that share %s are alike, as those of one donor, run or plate are, so the score may be flattered: a quick model explains %.0f%% of the outcome on random splits, but %.0f%% for a value that it never saw. Keep them together with [[%s||{groups}]]",
		shared, 100*seemed, 100*max(held, 0), cure)
}

// Rows are compared on their first copyColumns features, where they have copyValues
// distinct values. Rows with fewer can be equal by chance.
const copyColumns, copyValues = 64, 12

// copiedRows counts the samples that repeat an earlier one of another group.
func (s *Study) copiedRows(groups []string) (copies int) {
	if s.table == nil {
		return 0
	}
	first := map[[copyColumns]float64]int{}
	for i := range s.table.Rows {
		var row [copyColumns]float64
		for j := range min(copyColumns, s.table.Cols) {
			row[j] = s.table.At(i, j)
		}
		if len(slices.Compact(slices.Sorted(slices.Values(row[:])))) < copyValues {
			continue
		}
		if earlier, seen := first[row]; !seen {
			first[row] = i
		} else if (groups == nil || groups[i] != groups[earlier]) && s.sameRows(i, earlier) {
			copies++
		}
	}
	return copies
}

func (s *Study) sameRows(a, b int) bool {
	return lists.Where(s.table.Cols, func(j int) bool { return cmp.Compare(s.table.At(a, j), s.table.At(b, j)) != 0 }) == nil
}

// coarser reports whether each label is made of whole groups, and some of several.
func coarser(labels, groups []string) bool { return nests(groups, labels) && !nests(labels, groups) }

// widestFeatures returns the features that vary most.
func (s *Study) widestFeatures() []int {
	deviations := standardDeviations(s.table)
	features := lists.Where(len(deviations), func(j int) bool { return deviations[j] > 0 })
	slices.SortStableFunc(features, func(a, b int) int { return cmp.Compare(deviations[b], deviations[a]) })
	return features[:min(len(features), alikeFeatures)]
}

// linearOutcome returns the outcome, or for survival its log-rank score: the
// event less the cumulative hazard at its time. Several classes give their largest.
func (s *Study) linearOutcome() []float64 {
	d := s.Data
	if loss.Describe(s.Loss).Outcome == loss.SeveralClasses {
		return largestClass(d.Y)
	}
	if d.Event == nil {
		return d.Y
	}
	order, scores, hazard := lists.Sequence[int](len(d.Y)), make([]float64, len(d.Y)), 0.0
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(d.Y[a], d.Y[b]) })
	for k, i := range order {
		hazard += d.Event[i] / float64(len(order)-k)
		scores[i] = d.Event[i] - hazard
	}
	return scores
}

// setsOf chooses samples, value by value, and returns the places among them of each
// value's. A sample without a value is a set of its own.
func setsOf(labels []string) (rows []int, sets [][]int) {
	var members [][]int
	place := map[string]int{}
	for i, label := range labels {
		if k, seen := place[label]; seen && label != "" {
			members[k] = append(members[k], i)
		} else {
			place[label], members = len(members), append(members, []int{i})
		}
	}
	if len(labels) > alikeSamples {
		random, most := rand.New(rand.NewPCG(1, 1)), max(alikePerValue, alikeSamples/len(members))
		shuffle(random, members)
		total := 0
		for k := 0; k < len(members); k++ {
			shuffle(random, members[k])
			members[k] = members[k][:min(len(members[k]), most)]
			if total += len(members[k]); total >= alikeSamples {
				members = members[:k+1]
			}
		}
	}
	rows = slices.Sorted(slices.Values(slices.Concat(members...)))
	for _, set := range members {
		for k, i := range set {
			set[k], _ = slices.BinarySearch(rows, i)
		}
	}
	return rows, members
}

func shuffle[T any](random *rand.Rand, list []T) {
	random.Shuffle(len(list), func(a, b int) { list[a], list[b] = list[b], list[a] })
}

// A quickModel is ridge regression on standardised features, in its dual form. With
// A = (XXᵀ/p + ridge·I + 11ᵀ)⁻¹, the errors of a set B that is held out are A_BB⁻¹(Ay)_B.
type quickModel struct {
	rows    []int
	y, dual []float64     // y, of length 1 and mean 0, and Ay
	inverse *mat.SymDense // A, or nil if there is nothing to fit
	// likeness is XXᵀ/p, without the part of X that the outcome explains.
	likeness *mat.SymDense
}

func newQuickModel(t *table.Table, rows, features []int, outcomes []float64) *quickModel {
	n, p := len(rows), len(features)
	m := &quickModel{rows: rows, y: lists.Pick(outcomes, rows)}
	if !toUnitLength(m.y) || p == 0 {
		return m
	}
	x, column := mat.NewDense(n, p, nil), make([]float64, n)
	for k, j := range features {
		for at, i := range rows {
			column[at] = t.At(i, j)
		}
		if toUnitLength(column) {
			x.SetCol(k, column)
		}
	}
	gram, system := mat.NewSymDense(n, nil), mat.NewSymDense(n, nil)
	for a := range n {
		for b := range a + 1 {
			gram.SetSym(a, b, kernel.Dot(x.RawRowView(a), x.RawRowView(b))*float64(n)/float64(p))
			system.SetSym(a, b, gram.At(a, b)+1)
		}
		system.SetSym(a, a, system.At(a, a)+alikeRidge)
	}
	var factor mat.Cholesky
	if inverse := mat.NewSymDense(n, nil); factor.Factorize(system) && factor.InverseTo(inverse) == nil {
		m.inverse = inverse
	} else {
		return m
	}
	var dual, along mat.VecDense
	y := mat.NewVecDense(n, m.y)
	dual.MulVec(m.inverse, y)
	// (I − yyᵀ)G(I − yyᵀ) = G − yvᵀ − vyᵀ, with v = Gy − (yᵀGy/2)y.
	along.MulVec(gram, y)
	along.AddScaledVec(&along, -mat.Dot(&along, y)/2, y)
	gram.RankTwo(gram, -1, y, &along)
	m.dual, m.likeness = dual.RawVector().Data, gram
	return m
}

// toUnitLength centres and scales values, with the mean for a NaN. It is false if they are constant.
func toUnitLength(values []float64) bool {
	known := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	if len(known) == 0 || slices.Min(known) == slices.Max(known) {
		return false
	}
	mean := stat.Mean(known, nil)
	for i, v := range values {
		if values[i] = v - mean; math.IsNaN(v) {
			values[i] = 0
		}
	}
	floats.Scale(1/floats.Norm(values, 2), values)
	return true
}

// judge returns the share of the outcome that the model explains of random sets and
// of these, and whether the samples of a set are alike.
func (m *quickModel) judge(sets [][]int) (random, whole float64, alike bool) {
	if m.inverse == nil || slices.ContainsFunc(sets, func(set []int) bool { return math.Pow(floats.Norm(lists.Pick(m.y, set), 2), 2) > restatesOutcome }) {
		return 0, 0, false
	}
	// beyondChance returns a statistic's mean over random sets, its value, and how far apart they are.
	beyondChance := func(statistic func(set []int) float64) (mean, value, deviations float64) {
		generator, order, totals := rand.New(rand.NewPCG(1, 2)), lists.Sequence[int](len(m.y)), make([]float64, alikeShuffles)
		for k := range totals {
			shuffle(generator, order)
			for _, set := range sets {
				totals[k] += statistic(lists.Pick(order, set))
			}
		}
		for _, set := range sets {
			value += statistic(set)
		}
		mean, deviation := stat.MeanStdDev(totals, nil)
		return mean, value, (value - mean) / deviation
	}
	if _, _, deviations := beyondChance(m.resemblance); !(deviations > alikeDeviations) {
		return 0, 0, false
	}
	usual, own, deviations := beyondChance(m.heldOutError)
	random, whole = 1-usual, 1-own
	return random, whole, deviations > alikeDeviations && random > 0 && random-whole > max(alikeLoss, alikeShare*random)
}

// resemblance sums the likeness of the pairs in a set.
func (m *quickModel) resemblance(set []int) (sum float64) {
	for k, a := range set {
		for _, b := range set[:k] {
			sum += m.likeness.At(a, b)
		}
	}
	return sum
}

// heldOutError returns the sum of squared errors of a set that the model is fitted without.
func (m *quickModel) heldOutError(set []int) float64 {
	var block mat.SymDense
	var factor mat.Cholesky
	var errs mat.VecDense
	if block.SubsetSym(m.inverse, set); !factor.Factorize(&block) || factor.SolveVecTo(&errs, mat.NewVecDense(len(set), lists.Pick(m.dual, set))) != nil {
		return math.NaN()
	}
	return mat.Dot(&errs, &errs)
}
