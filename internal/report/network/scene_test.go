package network

import (
	"image"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/report/reporttest"
	"github.com/saifuse/saifuse/internal/report/view"
)

func TestScenesAreReadableAndTrue(t *testing.T) {
	long := reporttest.Large(t, 300, 2, 8, false)
	for j := range long.Features {
		long.Features[j] += strings.Repeat([]string{"W", "中", "i"}[j%3], j%50)
	}
	for name, m := range map[string]*fused.Model{
		"small":          reporttest.Study(t),
		"long names":     long,
		"sparse tree":    reporttest.Large(t, 7000, 1, 40, true),
		"dense tree":     reporttest.Large(t, 7000, 1, 40, false),
		"sparse network": reporttest.Large(t, 3000, 15, 40, true),
	} {
		t.Run(name, func(t *testing.T) {
			drawer := NewDrawer(m)
			for _, i := range view.Spread(len(m.Path), 4) {
				for _, width := range []int{330, 920} {
					f := view.At(m, i)
					scene := drawer.Draw(f, width)
					checkBoxes(t, drawer, scene)
					checkMeaning(t, f, scene)
					if !reflect.DeepEqual(scene, NewDrawer(m).Draw(f, width)) {
						t.Error("two layouts of one fit differ")
					}
				}
			}
		})
	}
}

// checkBoxes wants every name inside its box, and every box inside the scene and
// clear of the others.
func checkBoxes(t *testing.T, d *Drawer, s *Scene) {
	t.Helper()
	if s.Height > 1500 {
		t.Errorf("the scene is %d high", s.Height)
	}
	for k, n := range s.Nodes {
		if !n.box().In(image.Rect(0, 0, s.Width, s.Height)) || view.TextWidth(d.Name(n), FontSize) > float64(n.Width) {
			t.Errorf("%+v sticks out of %d × %d, or its name out of it", n, s.Width, s.Height)
		}
		for _, other := range s.Nodes[:k] {
			if n.box().Overlaps(other.box()) {
				t.Errorf("%+v covers %+v", n, other)
			}
		}
	}
}

// checkMeaning wants modules drawn whole or owned up to, and every link to be
// an edge of the network.
func checkMeaning(t *testing.T, f *view.Fit, s *Scene) {
	t.Helper()
	nodeOf, sizes := map[int]int{}, map[int]int{}
	for k, n := range s.Nodes {
		nodeOf[n.Feature] = k
		if n.Module != f.Module[n.Feature] {
			t.Errorf("%+v is in module %d", n, f.Module[n.Feature])
		}
		if n.Module > 0 {
			sizes[n.Module] += n.Size
		}
		if n.Size > 1 {
			for _, j := range f.Modules[n.Module-1].Members {
				nodeOf[j] = k
			}
		}
	}
	for module, size := range sizes {
		if want := len(f.Modules[module-1].Members); size != want {
			t.Errorf("module %d is drawn with %d of its %d features", module, size, want)
		}
	}
	if leftOut := len(sizes) < len(f.Modules); leftOut != strings.Contains(s.Note, "Drawn are") {
		t.Errorf("%d of %d modules are drawn, with the note %q", len(sizes), len(f.Modules), s.Note)
	}
	joined := map[[2]int]bool{}
	for _, e := range f.Model.Edges {
		a, drawnA := nodeOf[e.U]
		b, drawnB := nodeOf[e.V]
		if drawnA && drawnB && a != b {
			joined[[2]int{min(a, b), max(a, b)}] = true
		}
	}
	for _, l := range s.Links {
		pair := [2]int{min(l[0], l[1]), max(l[0], l[1])}
		if !joined[pair] {
			t.Errorf("the link %v is no edge, or is drawn twice", l)
		}
		delete(joined, pair)
	}
	if len(joined) > 0 != strings.Contains(s.Note, "only some") {
		t.Errorf("%d edges are not drawn, with the note %q", len(joined), s.Note)
	}
}

func TestHugeModuleIsOneNode(t *testing.T) {
	names, edges := []string{"0"}, [][2]int{}
	for j := 1; j < 2000; j++ {
		names, edges = append(names, strconv.Itoa(j)), append(edges, [2]int{j - 1, j})
	}
	m := reporttest.Model(t, names, edges, slices.Concat([]float64{1, 1}, slices.Repeat([]float64{-0.1}, 1998)))
	scene := NewDrawer(m).Draw(view.At(m, 0), 920)
	var details []string
	for _, n := range scene.Nodes {
		details = append(details, n.Detail())
	}
	if !slices.Equal(details, []string{"", "", "1,998 features"}) || len(scene.Links) != 2 {
		t.Errorf("got %+v", scene)
	}
}
