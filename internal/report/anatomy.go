package report

import (
	"strconv"

	"github.com/saifuse/saifuse/internal/report/brain"
)

// anatomy is the part of the page's data that is only there for images. They have
// too many features to list one by one.
type anatomy struct {
	Note string      `json:"note"`
	Rows []brain.Row `json:"rows"`
	// Owners holds the feature of each pixel, through all panels, as [runs].
	Owners []int `json:"owners"`
	// Order is pageData.Order likewise.
	Order []int `json:"order"`
	// Each of Names stands for as many features as Counts says, with its first
	// number growing by one.
	Names  []string `json:"names"`
	Counts []int    `json:"counts"`
}

// addAnatomy moves the features and their order into the anatomy. Pixels are given
// only to the features that some fit selects.
func (d *pageData) addAnatomy(f *brain.Fit, selected []bool) error {
	rows, err := f.Rows()
	if err != nil {
		return err
	}
	a := &anatomy{Note: f.Note(), Rows: rows, Order: runs(d.Order)}
	var owners []int
	for _, row := range rows {
		for _, panel := range row.Panels {
			for _, j := range panel.Owners {
				if j >= 0 && !selected[j] {
					j = -1
				}
				owners = append(owners, int(j))
			}
		}
	}
	a.Owners = runs(owners)
	var next []byte
	for _, name := range d.Features {
		if name != string(next) || len(next) == 0 {
			a.Names, a.Counts = append(a.Names, name), append(a.Counts, 0)
		}
		a.Counts[len(a.Counts)-1]++
		next = appendSuccessor(next[:0], name)
	}
	d.Anatomy, d.Features, d.Order = a, nil, nil
	return nil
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
func runs(values []int) (code []int) {
	previous, step := 0, 0
	for k, v := range values {
		switch last := len(code) - 1; {
		case k == 0 || v-previous != step:
			step = v - previous
			code = append(code, 2*step)
		case code[last]%2 == 0:
			code = append(code, 3)
		default:
			code[last] += 2
		}
		previous = v
	}
	return code
}
