package cluster

import "slices"

// Moved returns the cluster with its features numbered so much higher, as those of a
// later class are.
func (c Cluster) Moved(by int) Cluster {
	c.Members, c.Peak = slices.Clone(c.Members), c.Peak+by
	for k := range c.Members {
		c.Members[k] += by
	}
	return c
}
