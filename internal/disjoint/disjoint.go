// Package disjoint is union–find: sets of numbers from 0 that can be joined.
package disjoint

// Sets holds each element's parent. A set's root is its least element, so that
// no parent is greater than its child.
type Sets []int32

// New returns n sets of one element each.
func New(n int) Sets {
	s := make(Sets, n)
	s.Reset()
	return s
}

// Reset makes every element a set of its own.
func (s Sets) Reset() {
	for i := range s {
		s[i] = int32(i)
	}
}

// Find returns the root of i's set, halving the path to it.
func (s Sets) Find(i int) int {
	for int(s[i]) != i {
		s[i] = s[s[i]]
		i = int(s[i])
	}
	return i
}

// Join unites the sets of a and b, and reports whether they were apart.
func (s Sets) Join(a, b int) bool {
	a, b = s.Find(a), s.Find(b)
	s.JoinRoots(a, b)
	return a != b
}

// JoinRoots unites the sets with these roots, and returns the new root.
func (s Sets) JoinRoots(a, b int) int {
	s[max(a, b)] = int32(min(a, b))
	return min(a, b)
}

// Flatten makes every element's parent its root. One pass suffices, since a
// parent precedes its children.
func (s Sets) Flatten() {
	for i, parent := range s {
		s[i] = s[parent]
	}
}

// Labels numbers the sets from 0, in the order of their roots, and returns the
// number of each element's set and how many there are.
func (s Sets) Labels() (labels []int, count int) {
	labels = make([]int, len(s))
	for i, parent := range s {
		if labels[i] = labels[parent]; int(parent) == i {
			labels[i] = count
			count++
		}
	}
	return labels, count
}
