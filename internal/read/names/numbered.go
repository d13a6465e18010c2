package names

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/read/network"
)

// number returns the whole number that a name is, or -1. NumPy writes whole
// numbers as 1.000000000000000000e+00 unless told otherwise.
func number(name string) int {
	if name == "" || name[0]-'0' > 9 || strings.Trim(name, "0123456789.e+") != "" {
		return -1
	}
	v, err := strconv.ParseFloat(name, 64)
	if err != nil || v >= 1<<31 || v != float64(int(v)) {
		return -1
	}
	return int(v)
}

// span returns the least and greatest of the names, if they all are numbers.
func span(names []string) (least, most int, ok bool) {
	least = 1 << 30
	for _, name := range names {
		n := number(name)
		if n < 0 {
			return 0, 0, false
		}
		least, most = min(least, n), max(most, n)
	}
	return least, most, len(names) > 0
}

// counting reports whether the names only count, as 0, 1, 2 or V1, V2, V3 or
// n0, n1, n2 do, and returns the first number.
func counting(names []string) (first int, ok bool) {
	if len(names) == 0 {
		return 0, false
	}
	prefix := strings.TrimRight(names[0], "01")
	first = number(names[0][len(prefix):])
	for i, name := range names {
		if name != prefix+strconv.Itoa(first+i) {
			return 0, false
		}
	}
	return first, (first == 0 || first == 1) && slices.Contains([]string{"", "V", "X", "n"}, prefix)
}

// byNumber returns the place in a list of n names that each numbered node
// stands for. It does not guess the first number where both 0 and 1 fit.
func (w *Network) byNumber(n int, list string, base *int) ([]int, string, error) {
	least, most, _ := span(w.source.Nodes)
	var first int
	switch {
	case base != nil:
		first = *base
	case least > 0 && most < n:
		return nil, "", fmt.Errorf("%s: %w: the nodes are numbers from %d to %d, which could count the %d %s from 0 or from 1; [[give {index-base 0} or 1||name the nodes as the features are named]]",
			w.name, network.ErrAmbiguous, least, most, n, list)
	case least > 0:
		first = 1
	}
	if least < first || most >= n+first {
		return nil, "", fmt.Errorf("%s: the nodes are numbers from %d to %d, but counted from %d the %d %s end at %d; check the files[[ and {index-base}]]",
			w.name, least, most, first, n, list, n+first-1)
	}
	places := make([]int, len(w.source.Nodes))
	for u, name := range w.source.Nodes {
		places[u] = number(name) - first
	}
	return places, fmt.Sprintf("the nodes' numbers count the %s from %d", list, first), nil
}

// byPosition returns the feature of each node if the nodes go by position and
// not by name, with a note that says so; named nodes have been matched by name.
func (w *Network) byPosition(features []string, named int) (places []int, note string, err error) {
	p, s := len(features), w.source
	if w.options.NodeNames != "" {
		return nil, "", nil
	}
	if s.Unlabelled > 0 {
		if s.Unlabelled != p {
			return nil, "", fmt.Errorf("%s: the matrix has %d rows and no labels, but there are %d features; name its rows[[ with {node-names}|| and columns]]", w.name, s.Unlabelled, p)
		}
		places, _, err = w.byNumber(p, "features", new(1))
		return places, "the matrix has no labels: its rows are taken in the order of the features", err
	}
	_, most, numbers := span(s.Nodes)
	if numbers && w.options.IndexBase != nil {
		return w.byNumber(p, "features", w.options.IndexBase)
	}
	listsNodes := s.Format == network.Adjacency || s.Format == network.GraphML || s.Format == network.GML
	if _, ok := counting(s.Nodes); ok && listsNodes && len(s.Nodes) == p && named < p {
		places = make([]int, p)
		for u := range places {
			places[u] = u
		}
		return places, "the nodes are only numbered: they are taken in the order of the features", nil
	}
	// A few positions may be Entrez ids by chance, and features that are called
	// 1, 2, 3 say nothing of how another file counts.
	first, counted := counting(features)
	if numbers && most <= p && (2*named < len(s.Nodes) || counted && isNumber(features[0]) && (first == 1 || most == p)) {
		return w.byNumber(p, "features", nil)
	}
	return nil, "", nil
}
