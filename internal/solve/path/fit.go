package path

import "iter"

// A Fit is the certified solution at one λ. fused.Solution documents its figures.
type Fit struct {
	Lambda, Objective, Loss, Gap float64
	Groups, Nonzero              int
	Intercept                    float64
	Effects                      []float64
	DevianceExplained, AIC, BIC  float64
	// Intercepts takes the place of Intercept with several classes. The effects and the
	// runs then hold class after class.
	Intercepts []float64
	// The penalised values in runs along Path.Order: Values[k] holds from
	// position Starts[k] up to the next start. Starts[0] is 0.
	Starts []int32
	Values []float64
}

// Entries yields each feature whose value is not zero, with that value. It takes
// time in proportion to their number and that of the runs.
func (f *Fit) Entries(order []int32) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		for k, value := range f.Values {
			end := len(order)
			if k+1 < len(f.Starts) {
				end = int(f.Starts[k+1])
			}
			for at := int(f.Starts[k]); value != 0 && at < end; at++ {
				if !yield(int(order[at]), value) {
					return
				}
			}
		}
	}
}

// Penalized returns the value of each feature.
func (f *Fit) Penalized(order []int32) []float64 {
	values := make([]float64, len(order))
	for j, value := range f.Entries(order) {
		values[j] = value
	}
	return values
}

// SetValues stores a value for each place in the order.
func (f *Fit) SetValues(values []float64) {
	f.Starts, f.Values, f.Nonzero = nil, nil, 0
	for start, end := 0, 0; start < len(values); start = end {
		for end++; end < len(values) && values[end] == values[start]; {
			end++
		}
		f.addRun(start, end, values[start])
	}
}

// addRun extends the runs with a value from start up to end.
func (f *Fit) addRun(start, end int, value float64) {
	if value == 0 {
		value = 0 // not −0
	} else {
		f.Nonzero += end - start
	}
	if last := len(f.Values) - 1; start < end && (last < 0 || f.Values[last] != value) {
		f.Starts, f.Values = append(f.Starts, int32(start)), append(f.Values, value)
	}
}

func (f *Fit) reserve(runs int) {
	f.Starts, f.Values = make([]int32, 0, runs), make([]float64, 0, runs)
}
