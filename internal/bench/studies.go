package bench

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/read/image"
	"github.com/saifuse/saifuse/internal/read/table"
	"github.com/saifuse/saifuse/internal/study"
	"github.com/saifuse/saifuse/loss"
)

var studiesTable = sheet{"studies", []string{"study", "loss", "samples × features", "analyze", "lasso", "elastic net", "analyze − lasso"}, ""}

type namedStudy struct {
	name    string
	options study.Options
}

// listStudies returns those in the folder studies, but for counts and the mice,
// and six more.
func listStudies(dir string) (list []namedStudy, err error) {
	in := func(names ...string) string { return filepath.Join(append([]string{dir}, names...)...) }
	add := func(name, x, y, response, graph string, o study.Options) {
		o.X, o.Y, o.Response, o.Graph, o.InferLoss = []string{x}, []string{y}, response, graph, true
		list = append(list, namedStudy{name, o})
	}
	const ovarian, haxby = "genes/ovarian_gse51088", "images/haxby"
	add("leukaemia", in(leukaemiaFeatures), in(leukaemiaOutcomes), leukaemiaResponse, in(stringNetwork), study.Options{})
	add("ovarian stage", in(ovarian, "expression.csv.gz"), in(ovarian, "outcome.csv"), "late_stage", in(stringNetwork), study.Options{})
	add("ovarian survival", in(ovarian, "expression.csv.gz"), in(ovarian, "outcome.csv"), "days", in(stringNetwork), study.Options{Event: "dead"})
	add("ABIDE age", in(brainFeatures), in(brainOutcomes), "age", "", study.Options{})
	add("ABIDE autism", in(brainFeatures), in(brainOutcomes), "autism", "", study.Options{})
	add("Haxby", in(haxby, "face_house.nii.gz"), in(haxby, "face_house.csv"), "label", "",
		study.Options{FoldColumn: "run", Image: image.Options{Masks: []string{in(haxby, "mask.nii.gz")}}})
	folders, err := os.ReadDir(in("studies"))
	if err != nil {
		return nil, fmt.Errorf("%w; name the folder of real data with --data", err)
	}
	for _, folder := range folders {
		name := folder.Name()
		var about struct{ Kind, Loss, Response, Event string }
		text, err := os.ReadFile(in("studies", name, "about.json"))
		if err = errors.Join(err, json.Unmarshal(text, &about)); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		graph := in("studies", name, "edges.csv")
		if _, err := os.Stat(graph); errors.Is(err, fs.ErrNotExist) {
			graph = map[string]string{"genes": in(stringNetwork), "chain": "chain"}[about.Kind]
		}
		if l, _ := loss.ByName(about.Loss); about.Loss != "poisson" && "studies/"+name+"/" != miceFolder {
			o := study.Options{Loss: l, Event: about.Event, FoldColumn: groupColumn(in("studies", name, "y.csv"))}
			add(name, in("studies", name, "x.csv.gz"), in("studies", name, "y.csv"), about.Response, graph, o)
		}
	}
	return list, nil
}

// groupColumn returns "group" if the table has that column.
func groupColumn(path string) string {
	if t, err := table.Read(path, table.Options{}); err == nil && t.Index("group") >= 0 {
		return "group"
	}
	return ""
}

// studies measures how well analyze predicts, by its nested score: the share of
// the null model's held-out loss that is removed, over five outer folds, twice.
func (r *run) studies(ctx context.Context) error {
	list, err := listStudies(r.Data)
	if err != nil {
		return err
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(runtime.NumCPU()))
	three := func(v float64) string { return strconv.FormatFloat(v, 'f', 3, 64) }
	var overLasso, overElastic []float64
	for _, named := range list {
		s, err := study.Load(ctx, named.options)
		if err != nil {
			return err
		}
		var model, lasso, elastic float64
		for seed := range uint64(2) {
			m, err := fused.Analyze(ctx, s.Data, fused.Options{Loss: s.Loss}, fused.AnalyzeOptions{Folds: 5, Seed: seed + 1, Groups: s.Folds})
			if err != nil {
				return fmt.Errorf("%s: %w", named.name, err)
			}
			n := m.CV.Nested
			if n == nil || n.ElasticNet == nil {
				return fmt.Errorf("%s has no nested score: %q", named.name, m.CV.Notes)
			}
			half := func(s fused.Score) float64 { return (1 - s.Mean/n.Null.Mean) / 2 }
			model, lasso, elastic = model+half(n.Model), lasso+half(n.Lasso), elastic+half(*n.ElasticNet)
		}
		overLasso, overElastic = append(overLasso, model-lasso), append(overElastic, model-elastic)
		r.add(studiesTable, named.name, s.Loss.Name(), fmt.Sprintf("%d × %d", len(s.Samples), len(s.Data.Features)), three(model), three(lasso), three(elastic), three(model-lasso))
	}
	atLeast := func(what string, got, goal float64) {
		r.add(targetsTable, "studies", fmt.Sprintf("%s at least %+g", what, goal), fmt.Sprintf("%+.4f", got), verdict(got >= goal))
	}
	atLeast("mean skill over the lasso's", stat.Mean(overLasso, nil), 0.01)
	atLeast("mean skill over the elastic net's", stat.Mean(overElastic, nil), -0.005)
	atLeast("least skill over the lasso's", slices.Min(overLasso), -0.03)
	return nil
}
