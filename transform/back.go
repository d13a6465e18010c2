package transform

import "fmt"

// A Run is a stretch of [Forest.Order] whose nodes share one coefficient. It
// lasts until the next run starts.
type Run struct {
	Start int
	Value float64
	// Opens is true for the first run of each fused group.
	Opens bool
}

// Back returns each node's coefficient, from the levels and the nonzero
// differences: their places among those of [Forest.Apply], in ascending order,
// and their values. Fused nodes get exactly equal coefficients.
func (f *Forest) Back(levels []float64, index []int, values []float64) ([]float64, error) {
	runs, err := f.Runs(levels, index, values)
	if err != nil {
		return nil, err
	}
	beta := make([]float64, len(f.end))
	end := len(beta)
	for k := len(runs) - 1; k >= 0; k-- {
		for _, node := range f.tree.Order[runs[k].Start:end] {
			beta[node] = runs[k].Value
		}
		end = runs[k].Start
	}
	return beta, nil
}

// Runs is [Forest.Back] in compact form. Its time and size grow with the
// number of groups, not of nodes.
func (f *Forest) Runs(levels []float64, index []int, values []float64) ([]Run, error) {
	if err := f.check(levels, index, values); err != nil {
		return nil, err
	}
	type subtree struct {
		end   int
		value float64
	}
	var open []subtree // the shifted subtrees around the current position
	runs := make([]Run, 0, len(levels)+2*len(index))
	// leave closes those that end by position at; the one around each resumes.
	leave := func(at int) {
		for len(open) > 1 && open[len(open)-1].end <= at {
			end := open[len(open)-1].end
			open = open[:len(open)-1]
			if around := open[len(open)-1]; end < at && end < around.end {
				runs = append(runs, Run{Start: end, Value: around.value})
			}
		}
	}
	k := 0
	for t, root := range f.tree.Roots {
		end := int(f.end[root])
		open = append(open[:0], subtree{end, levels[t]})
		runs = append(runs, Run{int(root), levels[t], true})
		for ; k < len(index) && index[k]+t+1 < end; k++ {
			at := index[k] + t + 1 // the roots have no difference
			leave(at)
			parent := open[len(open)-1].value
			open = append(open, subtree{int(f.end[at]), parent + values[k]})
			runs = append(runs, Run{at, parent + values[k], parent+values[k] != parent})
		}
		leave(end)
	}
	return runs, nil
}

func (f *Forest) check(levels []float64, index []int, values []float64) error {
	trees := len(f.tree.Roots)
	if len(levels) != trees || len(index) != len(values) {
		return fmt.Errorf("%w: there are %d levels for %d trees, and %d values for %d places", ErrInvalid, len(levels), trees, len(values), len(index))
	}
	previous := -1
	for _, j := range index {
		if j <= previous || j >= len(f.end)-trees {
			return fmt.Errorf("%w: the place %d is out of order, or not below %d", ErrInvalid, j, len(f.end)-trees)
		}
		previous = j
	}
	return nil
}
