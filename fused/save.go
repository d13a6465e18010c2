package fused

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/saifuse/saifuse/graph"
)

// Save writes the model as one JSON object, from which [Load] restores every
// number exactly. Each fit takes room in proportion to its groups, not to the
// features. A model that Load would refuse is an error, and nothing is written.
func (m *Model) Save(w io.Writer) error {
	if err := m.checkParts(); err != nil {
		return fmt.Errorf("%w: cannot save the model: %w", ErrModelFile, err)
	}
	file := modelFile{
		fileHeader: fileHeader{fileFormat, fileVersion},
		Loss:       m.Loss.Name(), Gamma: m.Gamma, Lasso: m.Lasso,
		Tree: m.Tree, EdgeWeights: m.EdgeWeights, Intercept: m.Intercept,
		Samples: m.Samples, LambdaMax: statistic(m.LambdaMax), NullLoss: statistic(m.NullLoss),
		Tolerance: m.Tolerance, FreeLevels: m.FreeLevels, Origin: m.Origin, Fingerprint: m.fingerprint,
		Features: m.Features, Covariates: m.Covariates, Means: m.Means, Scales: m.Scales,
		Edges: toEdgeColumns(m.Edges), Order: m.order, CV: m.CV, Stability: m.Stability,
	}
	for _, s := range m.Path {
		file.Path = append(file.Path, savedSolution{
			Lambda: s.Lambda, Objective: statistic(s.Objective), Loss: statistic(s.Loss), Gap: statistic(s.Gap),
			Groups: s.Groups, Nonzero: s.Nonzero, DevianceExplained: statistic(s.DevianceExplained),
			AIC: statistic(s.AIC), BIC: statistic(s.BIC),
			Intercept: s.Intercept, Effects: s.Effects, Starts: s.starts, Values: s.values,
		})
	}
	if err := json.NewEncoder(w).Encode(file); err != nil {
		return fmt.Errorf("saving the model: %w", err)
	}
	return nil
}

func toEdgeColumns(edges []graph.Edge) edgeColumns {
	var c edgeColumns
	weighted := slices.ContainsFunc(edges, func(e graph.Edge) bool { return e.Score != 1 })
	for _, e := range edges {
		c.From, c.To = append(c.From, e.U), append(c.To, e.V)
		if weighted {
			c.Weight = append(c.Weight, e.Score)
		}
	}
	return c
}
