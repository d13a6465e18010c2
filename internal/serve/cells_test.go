package serve

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// inRows returns the table of these rows, for so many features without names.
func inRows(count int, rows [][]float64) *graphTable {
	width := len(rows[0])
	return &graphTable{
		height: len(rows), width: width, values: slices.Concat(rows...), rowStep: width, columnStep: 1,
		worded: make([]float64, width), features: features{count: count, width: count},
	}
}

// Whole scores that could be positions must not make a list of edges a mesh, nor
// the order of a triangle's corners hide one.
func TestTrianglesBesideScores(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 200 {
		side := 4 + trial%8
		var mesh, scored [][]float64
		for u := range side * (side - 1) {
			if u%side == side-1 {
				continue
			}
			a, b, c, d := float64(u), float64(u+1), float64(u+side), float64(u+side+1)
			mesh = append(mesh, []float64{a, b, c}, []float64{b, d, c})
			for _, v := range []float64{b, c} {
				scored = append(scored, []float64{a, v, float64(side*side + random.IntN(1+trial))})
			}
		}
		for _, corners := range mesh[:len(mesh)*(trial%2)] {
			random.Shuffle(3, func(i, j int) { corners[i], corners[j] = corners[j], corners[i] })
		}
		if l, err := inRows(1000, mesh).edges(); err != nil || len(l.from) != 3*len(mesh) || l.scores != nil {
			t.Errorf("trial %d: %d triangles gave %d edges: %v", trial, len(mesh), len(l.from), err)
		}
		if l, err := inRows(1000, scored).edges(); err != nil || len(l.from) != len(scored) || l.scores == nil {
			t.Errorf("trial %d: %d scored edges gave %d edges: %v", trial, len(scored), len(l.from), err)
		}
	}
}

func TestSmallSquares(t *testing.T) {
	for name, c := range map[string]struct {
		features int
		rows     [][]float64
		from, to []int32
	}{
		"two edges that are symmetric": {5, [][]float64{{0, 1}, {1, 2}}, []int32{0, 1}, []int32{1, 2}},
		"three scored edges":           {3, [][]float64{{0, 1, 0.5}, {1, 2, 0.5}, {0, 2, 0.1}}, []int32{0, 1, 0}, []int32{1, 2, 2}},
		"half an adjacency matrix":     {3, [][]float64{{0, 1, 0}, {0, 0, 1}, {0, 0, 0}}, []int32{0, 1}, []int32{1, 2}},
	} {
		l, err := inRows(c.features, c.rows).edges()
		if err != nil || !slices.Equal(l.from, c.from) || !slices.Equal(l.to, c.to) {
			t.Errorf("%s: got %v to %v: %v", name, l.from, l.to, err)
		}
	}
}
