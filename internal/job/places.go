package job

import (
	"slices"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/anatomy"
	"github.com/saifuse/saifuse/internal/lists"
)

// placeColumns are those that a table gains for images. The names of the centre's
// begin with the prefix.
func placeColumns(g *anatomy.Geometry, places []anatomy.Place, prefix string) Table {
	n := len(places)
	t := Table{{Name: g.Units(), Counts: each(n, func(k int) int { return len(places[k].Sites) })}}
	t = append(t, positionColumns(prefix, each(n, func(k int) [3]float64 { return places[k].Centre }))...)
	return append(t,
		Column{Name: "side", Texts: each(n, func(k int) string { return string(places[k].Side) })},
		Column{Name: "region", Texts: each(n, func(k int) string { return places[k].Region })},
		Column{Name: "region_share", Format: shareFormat, Numbers: each(n, func(k int) float64 { return valueIf(places[k].Region != "", places[k].Share) })})
}

const millimetreFormat = "%.1f"

func positionColumns(prefix string, positions [][3]float64) (t Table) {
	for axis, name := range []string{"x", "y", "z"} {
		t = append(t, Column{Name: prefix + name, Format: millimetreFormat, Numbers: each(len(positions), func(k int) float64 { return positions[k][axis] })})
	}
	return t
}

// withClusterPlaces completes the table of the clusters of fit i as imaging papers
// print it. Fused voxels share the largest coefficient, so the peak is the middle
// one of those.
func withClusterPlaces(t Table, g *anatomy.Geometry, m *fused.Model, i int, all []fused.Cluster) (Table, error) {
	n, beta := len(all), m.Penalized(i)
	places, err := g.Places(m.Features, each(n, func(k int) []int { return all[k].Members }))
	if err != nil {
		return nil, err
	}
	peaks, positions, err := g.Middles(m.Features, each(n, func(k int) []int {
		return slices.DeleteFunc(slices.Clone(all[k].Members), func(j int) bool { return beta[j] != beta[all[k].Peak] })
	}))
	if err != nil {
		return nil, err
	}
	copy(t[slices.IndexFunc(t, func(c Column) bool { return c.Name == "peak" })].Texts, lists.Pick(m.Features, peaks))
	extents, units := g.Extents(places)
	return slices.Concat(t, positionColumns("peak_", positions), Table{
		{Name: "extent", Format: millimetreFormat, Numbers: each(n, func(k int) float64 { return extents[k] })},
		{Name: "extent_unit", Texts: each(n, func(k int) string { return units[k] })},
	}, placeColumns(g, places, "centre_")), nil
}
