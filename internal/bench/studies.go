package bench

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/read/image"
	"github.com/saifuse/saifuse/internal/read/table"
	"github.com/saifuse/saifuse/internal/study"
	"github.com/saifuse/saifuse/loss"
)

var studiesTable = sheet{"studies", []string{"study", "loss", "samples × features", "analyze", "its lasso", "its elastic net", "cv.glmnet", "analyze − cv.glmnet"}, ""}

type namedStudy struct {
	name    string
	genes   bool // its graph is the protein network
	options study.Options
}

// listStudies returns those in the folder studies, but for counts and the mice,
// and six more.
func listStudies(dir string) (list []namedStudy, err error) {
	in := func(names ...string) string { return filepath.Join(append([]string{dir}, names...)...) }
	add := func(name, x, y, response, graph string, o study.Options) {
		o.X, o.Y, o.Response, o.Graph, o.InferLoss = []string{x}, []string{y}, response, graph, true
		list = append(list, namedStudy{name, graph == in(stringNetwork), o})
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

// heldOutGlmnet is cv.glmnet with α = 0.5, inside each outer fold.
var heldOutGlmnet = program{name: "cv.glmnet", script: "heldout_glmnet.R", limit: 20 * time.Minute}

// studies measures how well analyze predicts, by its nested score: the share of
// the null model's held-out loss that is removed, over five outer folds, twice.
// cv.glmnet gets the same outer folds.
func (r *run) studies(ctx context.Context) error {
	list, err := listStudies(r.Data)
	if err != nil {
		return err
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(runtime.NumCPU()))
	three := func(v float64) string {
		if math.IsNaN(v) {
			return "not run"
		}
		return strconv.FormatFloat(v, 'f', 3, 64)
	}
	var ahead, aheadOnGenes []float64
	for _, named := range list {
		s, err := study.Load(ctx, named.options)
		if err != nil {
			return err
		}
		var model, lasso, elastic, glmnet float64
		for seed := range uint64(2) {
			m, err := fused.Analyze(ctx, s.Data, fused.Options{Loss: s.Loss}, fused.AnalyzeOptions{Folds: outerFolds, Seed: seed + 1, Groups: s.Folds})
			if err != nil {
				return fmt.Errorf("%s: %w", named.name, err)
			}
			n := m.CV.Nested
			if n == nil || n.ElasticNet == nil {
				return fmt.Errorf("%s has no nested score: %q", named.name, m.CV.Notes)
			}
			theirs, err := r.scoreGlmnet(ctx, s.Data, s.Loss, s.Folds, n.Fold)
			if err != nil {
				return fmt.Errorf("%s: %w", named.name, err)
			}
			half := func(score float64) float64 { return (1 - score/n.Null.Mean) / 2 }
			model, lasso, elastic, glmnet = model+half(n.Model.Mean), lasso+half(n.Lasso.Mean), elastic+half(n.ElasticNet.Mean), glmnet+half(theirs)
		}
		if ahead = append(ahead, model-glmnet); named.genes {
			aheadOnGenes = append(aheadOnGenes, model-glmnet)
		}
		size := fmt.Sprintf("%d × %d", len(s.Samples), len(s.Data.Features))
		r.add(studiesTable, named.name, s.Loss.Name(), size, three(model), three(lasso), three(elastic), three(glmnet), three(model-glmnet))
	}
	atLeast := func(what string, got, goal float64) {
		if !math.IsNaN(got) {
			r.add(targetsTable, "studies", fmt.Sprintf("%s at least %+g", what, goal), fmt.Sprintf("%+.4f", got), verdict(got >= goal))
		}
	}
	atLeast("mean skill over cv.glmnet's on the gene studies", stat.Mean(aheadOnGenes, nil), 0.015)
	atLeast("least skill over cv.glmnet's", slices.Min(ahead), -0.04)
	return nil
}

const outerFolds = 5

// scoreGlmnet returns the held-out deviance of cv.glmnet on these folds, as
// analyze defines it, or NaN if R did not run.
func (r *run) scoreGlmnet(ctx context.Context, d fused.Data, l loss.Loss, groups []string, foldOf []int) (float64, error) {
	n, p := d.X.Dims()
	in, folds, groupOf := &instance{y: d.Y}, make([]float64, n), make([]float64, len(groups))
	for j := range p {
		in.columns = append(in.columns, mat.Col(nil, j, d.X))
	}
	for i := range groups {
		groupOf[i] = float64(slices.Index(groups, groups[i]))
	}
	for i, fold := range foldOf {
		folds[i] = float64(fold)
	}
	for name, values := range map[string][]float64{"event": d.Event, "folds": folds, "groups": groupOf} {
		if err := writeDoubles(filepath.Join(r.scratch, name+".bin"), [][]float64{values}); err != nil {
			return 0, err
		}
	}
	script := heldOutGlmnet
	script.method = l.Name()
	if t, err := r.outside(ctx, script, 0, request{}, in); err != nil || !t.finished() {
		return math.NaN(), err
	}
	eta, err := r.readFits(outerFolds * n)
	if err != nil {
		return 0, err
	}
	return heldOutDeviance(d, l, foldOf, slices.Collect(slices.Chunk(eta, n)))
}

// heldOutDeviance returns what each fold's samples add to the deviance of its
// training samples, for each sample or each event. eta[k] holds every sample's
// predictor by the model without fold k + 1.
func heldOutDeviance(d fused.Data, l loss.Loss, foldOf []int, eta [][]float64) (float64, error) {
	sum, count := 0.0, float64(len(d.Y))
	if d.Event != nil {
		count = floats.Sum(d.Event)
	}
	for k := range eta {
		training := make([]float64, len(d.Y))
		for i, fold := range foldOf {
			training[i] = indicator(fold != k+1)
		}
		for sign, weights := range [][]float64{nil, training} {
			f, err := l.Bind(loss.Outcome{Y: d.Y, Event: d.Event, Weights: weights})
			if err != nil {
				return 0, err
			}
			sum += float64(1-2*sign) * 2 * (f.Eval(make([]float64, len(d.Y)), eta[k]) - f.Floor())
		}
	}
	return sum / count, nil
}
