package report

import (
	"encoding/json"
	"fmt"
	"io"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/report/view"
)

var measureLabels = map[string]string{
	"mse": "mean squared error", "mae": "mean absolute error", "r2": "R²", "deviance": "deviance", "auc": "AUC",
	"class": "misclassification rate", "brier": "Brier score", "concordance": "concordance",
}

// Evaluation writes the page of fit i's scores on a cohort. The log says how that
// was read, from the files that the command names.
func Evaluation(w io.Writer, m *fused.Model, i int, e *fused.Evaluation, log, command []string) error {
	classes, err := classesAt(m, i)
	if err != nil {
		return err
	}
	clusters, err := retestedClusters(m, classes, e)
	if err != nil {
		return err
	}
	shorten := fileNames(command)
	s := summary{
		Title:    "Evaluation of the model of " + outcomeName(m),
		Subtitle: subtitle(m),
		Finding: fmt.Sprintf("The model was fitted to %s, and is scored here on %s. The scores have intervals of 95%% bootstrap percentiles over this cohort.",
			view.Count(m.Samples, "sample"), view.Integer(len(e.Y))),
		Model: "It is the fit at " + describeLambda(m, i) + ". " + describeFit(m, m.Path[i]),
		Data:  shorten(log), Notes: shorten(e.Notes), Clusters: clusters,
	}
	for _, estimate := range e.Measures {
		s.Tiles = append(s.Tiles, tile{view.Number(estimate.Value, 3),
			fmt.Sprintf("%s (%s to %s)", measureLabels[estimate.Name], view.Number(estimate.Low, 3), view.Number(estimate.High, 3))})
	}
	charts := view.CohortCharts(m, e)
	data, err := json.Marshal(map[string]any{"charts": charts, "clusters": clusters})
	if err != nil {
		return err
	}
	p := page{Model: m, Summary: s, Charts: charts, Place: classes[0].placeHeading(), Confusion: view.NewConfusion(m, e.Y, e.Predictors), Command: shellWords(shorten(command))}
	return writePage(w, "evaluation.html", "showEvaluation", p, data)
}
