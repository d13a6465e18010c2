package anatomy

import (
	"encoding/json"
	"testing"
)

// FuzzGeometry requires that whatever a model's file holds is refused, or can be used.
func FuzzGeometry(f *testing.F) {
	box := &Grid{Shape: [3]int{3, 2, 1}, Affine: Affine{{2}, {0, 2}, {0, 0, 2}}}
	mean := NewBackdrop(box, []float64{1, 2, 3, 4, 5, 6})
	left := Mesh{Vertices: 3, Side: Left, Points: [][3]float32{{}, {1}, {0, 1}}, Faces: [][3]int32{{0, 1, 2}}}
	right := left
	right.Side = Right
	for _, g := range []*Geometry{
		{Grid: box, Mean: mean, Sites: []int32{0, 1, 4}},
		{Meshes: []Mesh{left}, Subcortex: box, Mean: mean, Sites: []int32{0, 1, 4}, Layout: []Structure{{"CORTEX_LEFT", []int32{0, 1}}, {"THALAMUS_LEFT", []int32{5, 4}}}},
		{Meshes: []Mesh{left, right}, Sites: []int32{0, 1, 4}, Atlas: &Atlas{Names: []string{"a"}, Region: []int32{0, -1, 0}}},
	} {
		o, lists := g.encode()
		text, err := json.Marshal(o)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(text, lists)
	}
	f.Fuzz(func(t *testing.T, text, lists []byte) {
		var o outline
		if json.Unmarshal(text, &o) != nil {
			return
		}
		g, err := o.decode(lists)
		if err != nil {
			return
		}
		names := g.Names()
		if _, err := g.Graph(names); err != nil {
			t.Fatal(err)
		}
		places, err := g.Places(names, [][]int{{0}})
		if err != nil || len(places[0].Sites) == 0 {
			t.Fatal("a feature has no site")
		}
		if grid, _ := g.Voxels(); grid != nil {
			g.Grey(grid.Voxel(int32(grid.Size() - 1)))
		}
	})
}
