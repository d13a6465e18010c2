package bench

import (
	"context"
	"fmt"
	"runtime"
	"time"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/loss"
)

var cvTable = sheet{"cv", []string{"what is cross-validated", "by", "cores", "seconds"}, ""}

const cvBudget = 6 * time.Second

// crossValidation times the default search on the leukaemia tree, from the data
// in memory to the chosen model, beside cv.glmnet on the same genes.
func (r *run) crossValidation(ctx context.Context) error {
	d, err := leukaemia(stringNetwork)(ctx, r.Data)
	if err != nil {
		return err
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var m *fused.Model
	ours := map[int]timing{}
	for _, cores := range []int{1, 2} {
		runtime.GOMAXPROCS(cores)
		o := fused.Options{Loss: loss.Logistic{}, Tree: fused.CorrelationTree, LargestComponent: true, Threads: cores}
		ours[cores], err = best(ctx, cvBudget, fitLimit, labelled(product, func(ctx context.Context) (time.Duration, error) {
			start := time.Now()
			found, err := fused.CrossValidate(ctx, d, o, fused.CVOptions{Seed: 1})
			if err == nil {
				m = found
			}
			return time.Since(start), err
		}))
		if err != nil {
			return err
		} else if m == nil {
			return fmt.Errorf("%s: %v", product, ours[cores])
		}
		r.add(cvTable, "five values of γ, and the lasso", product, fmt.Sprint(cores), ours[cores].String())
	}
	in := solved(d, m)
	theirs, err := r.outside(ctx, cvGlmnet, cvBudget, request{L1Share: 1}, &in)
	if err != nil {
		return err
	}
	r.add(cvTable, "the lasso", cvGlmnet.name, "1", theirs.String())
	return nil
}
