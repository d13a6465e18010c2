package report

import (
	"slices"
	"strconv"

	"github.com/saifuse/saifuse/internal/report/view"
)

// nameRuns lists names in few bytes. Each of Names stands for as many as Counts says,
// with its first number growing by one. An empty name stands for as many empty ones.
type nameRuns struct {
	Names  []string `json:"names"`
	Counts []int    `json:"counts"`
}

func newNameRuns(names []string) *nameRuns {
	r := &nameRuns{}
	var next []byte
	for j, name := range names {
		if j == 0 || name != string(next) || name == "" && names[j-1] != "" {
			r.Names, r.Counts = append(r.Names, name), append(r.Counts, 0)
		}
		r.Counts[len(r.Counts)-1]++
		next = appendSuccessor(next[:0], name)
	}
	return r
}

// size is about the bytes of its JSON.
func (r *nameRuns) size() (bytes int) {
	for _, name := range r.Names {
		bytes += len(name) + len(`"",1,`)
	}
	return bytes
}

// appendSuccessor appends the name with its first number, of up to nine digits, grown
// by one. It appends nothing if there is no number.
func appendSuccessor(dst []byte, name string) []byte {
	const mostDigits = 9
	isDigit := func(at int) bool { return at < len(name) && '0' <= name[at] && name[at] <= '9' }
	start, number := 0, int64(0)
	for start < len(name) && !isDigit(start) {
		start++
	}
	end := start
	for ; isDigit(end) && end-start < mostDigits; end++ {
		number = 10*number + int64(name[end]-'0')
	}
	if end == start {
		return dst
	}
	return append(strconv.AppendInt(append(dst, name[:start]...), number+1, 10), name[end:]...)
}

// runs lists values from −1 up in few numbers. Each value is its step from the one
// before, doubled; an odd number 2c+1 repeats the last step c more times.
func runs[T int | int32](values []T) (code []int) {
	var previous, step T
	for k, v := range values {
		switch last := len(code) - 1; {
		case k == 0 || v-previous != step:
			step = v - previous
			code = append(code, 2*int(step))
		case code[last]%2 == 0:
			code = append(code, 3)
		default:
			code[last] += 2
		}
		previous = v
	}
	return code
}

// A runOrder arranges the features so that the modules of every fit are a few
// runs, which spares the page a number for each feature at each λ.
//
// The features lie in blocks that have shared a module in all fits so far. The
// next fit sorts each block and splits it. Nothing leaves its block, so the runs
// of earlier fits hold for the final order too.
type runOrder struct {
	features []int
	// ends holds the end of each block.
	ends []int
}

func newRunOrder(p int) *runOrder { return &runOrder{features: view.Spread(p, p), ends: []int{p}} }

// encode returns the length of the first run, its module, the length of the
// second, and so on.
func (o *runOrder) encode(module []int) []int {
	var runs, ends []int
	start := 0
	for _, end := range o.ends {
		block := o.features[start:end]
		// Most of a large block is at zero, and already in order.
		zeros, others := block[:0], []int(nil)
		for _, j := range block {
			if module[j] == 0 {
				zeros = append(zeros, j)
			} else {
				others = append(others, j)
			}
		}
		slices.SortStableFunc(others, func(a, b int) int { return module[a] - module[b] })
		copy(block[len(zeros):], others)
		for k, j := range block {
			if n := len(runs); n > 0 && runs[n-1] == module[j] {
				runs[n-2]++
			} else {
				runs = append(runs, 1, module[j])
			}
			if k+1 == len(block) || module[block[k+1]] != module[j] {
				ends = append(ends, start+k+1)
			}
		}
		start = end
	}
	o.ends = ends
	return runs
}
