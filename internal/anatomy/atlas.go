package anatomy

// An Atlas divides the mask into regions.
type Atlas struct {
	// Names are distinct, and each region has a site.
	Names []string
	// Region holds, for each of Geometry.Sites, a place in Names, or -1.
	Region []int32
}

// Within returns the atlas of some of a's sites, without the regions that have
// none of them.
func (a *Atlas) Within(sites []int32) *Atlas {
	renumbered := make([]int32, len(a.Names)) // from 1
	for _, site := range sites {
		if region := a.Region[site]; region >= 0 {
			renumbered[region] = 1
		}
	}
	kept := &Atlas{Region: make([]int32, len(sites))}
	for region, used := range renumbered {
		if used > 0 {
			kept.Names = append(kept.Names, a.Names[region])
			renumbered[region] = int32(len(kept.Names))
		}
	}
	for s, site := range sites {
		if kept.Region[s] = a.Region[site]; kept.Region[s] >= 0 {
			kept.Region[s] = renumbered[kept.Region[s]] - 1
		}
	}
	return kept
}
