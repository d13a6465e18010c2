package denoise

// A unionFind holds each element's parent. A set's root is its least element,
// so that no parent is greater than its child.
type unionFind []int32

func newUnionFind(n int) unionFind {
	sets := make(unionFind, n)
	for i := range sets {
		sets[i] = int32(i)
	}
	return sets
}

func (s unionFind) find(i int32) int32 {
	for s[i] != i {
		s[i] = s[s[i]]
		i = s[i]
	}
	return i
}

// join unites the sets with these roots, and returns the new root.
func (s unionFind) join(a, b int32) int32 {
	s[max(a, b)] = min(a, b)
	return min(a, b)
}
