package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/atomicfile"
	"github.com/saifuse/saifuse/internal/job"
	"github.com/saifuse/saifuse/internal/read/image"
	"github.com/saifuse/saifuse/internal/read/textio"
	"github.com/saifuse/saifuse/internal/report"
	"github.com/saifuse/saifuse/internal/report/brain"
	"github.com/saifuse/saifuse/internal/report/export"
	"github.com/saifuse/saifuse/internal/study"
	"github.com/saifuse/saifuse/loss"
)

// The files of an analysis.
const (
	modelName, reportName, networkName     = "model.json", "report.html", "network.graphml"
	modulesName, clustersName, heldOutName = "modules.tsv", "clusters.tsv", "heldout.tsv"
)

func (c *invocation) inFolder(names ...string) (paths []string) {
	for _, name := range names {
		paths = append(paths, filepath.Join(c.out, name))
	}
	return paths
}

func (c *invocation) prepareFolder() error {
	if err := os.MkdirAll(c.out, 0o777); err != nil {
		return fmt.Errorf("--out must name a folder that can be written to: %w", err)
	}
	return checkOutputs(c.Data.Inputs(), c.inFolder(modelName, reportName, modulesName, clustersName, heldOutName, networkName)...)
}

// fillFolder puts the results in place of any earlier ones, and returns their paths.
func (c *invocation) fillFolder(result *job.Result, clusters job.Table, parts []shownFit) (paths []string, err error) {
	var set atomicfile.Set
	defer set.Discard()
	m, chosen := result.Model, result.Model.CV.Curve.Min
	write := func(name string, fill func(io.Writer) error) {
		if paths = append(paths, filepath.Join(c.out, name)); err == nil {
			err = set.Write(paths[len(paths)-1], fill)
		}
	}
	write(modelName, m.Save)
	write(reportName, func(w io.Writer) error { return report.HTML(w, m) })
	write(modulesName, func(w io.Writer) error { return printModules(w, m, chosen) })
	write(heldOutName, func(w io.Writer) error { return printHeldOut(w, m, result.Study) })
	for _, part := range parts {
		located := part.located
		if located == nil {
			write(classPath(networkName, part.Model), func(w io.Writer) error { return export.New(part.Model, chosen, true).WriteGraphML(w) })
		}
		for _, value := range job.MapValues {
			if err == nil && located != nil && job.HasMap(located, value) {
				var files []string
				name := value + image.MapEnding(located.Geometry, value == brain.Modules || value == brain.Clusters)
				files, err = addMap(&set, located, value, filepath.Join(c.out, classPath(name, part.Model)), c.Data.Inputs())
				paths = append(paths, files...)
			}
		}
	}
	write(clustersName, func(w io.Writer) error { return printColumns(w, clusters) })
	if err = cmp.Or(err, c.cmd.Context().Err()); err != nil {
		return nil, err
	}
	stale := c.staleResults(paths)
	if err := set.Commit(stale...); err != nil {
		return nil, err
	}
	if stale != nil {
		c.Say(job.Note, "Removed the results of an earlier analysis that this one does not have: "+strings.Join(stale, ", ")+".")
	}
	return paths, nil
}

// staleResults lists the files in the folder that another kind of analysis writes.
func (c *invocation) staleResults(written []string) (stale []string) {
	parts := []*fused.Model{{}} // for the names without a class
	if earlier, err := loadModel(filepath.Join(c.out, modelName)); err == nil && earlier.Classes() != nil {
		parts = append(parts, earlier.ByClass()...)
	}
	var names []string
	for _, part := range parts {
		names = append(names, classPath(networkName, part))
		for _, value := range job.MapValues {
			value = classPath(value, part)
			names = append(names, value+".nii.gz", value+".dscalar.nii", value+".dlabel.nii")
			for _, mesh := range []string{"", "lh.", "rh.", "s1.", "s2."} {
				names = append(names, mesh+value+".gii")
			}
		}
	}
	for _, path := range c.inFolder(names...) {
		info, err := os.Stat(path)
		if err == nil && info.Mode().IsRegular() && !slices.Contains(written, path) && !slices.ContainsFunc(c.Data.Inputs(), func(input string) bool { return sameFile(input, path) }) {
			stale = append(stale, path)
		}
	}
	return stale
}

// printHeldOut lists the samples that have any weight. Without a nested score the
// folds are those of the search. Several classes give the likeliest, and the probability of each.
func printHeldOut(w io.Writer, m *fused.Model, s *study.Study) error {
	folds, eta := m.CV.HeldOut.Fold, m.CV.HeldOut.Min
	if n := m.CV.Nested; n != nil {
		folds, eta = n.Fold, n.HeldOut
	}
	table, k := textio.NewWriter(w, textio.Tab), 0
	header, prediction := []string{"sample", "fold", "prediction"}, func(k int) []string { return []string{textio.FormatFloat(m.Loss.Response(eta[k]))} }
	if several, is := m.Loss.(loss.Multinomial); is {
		likeliest, probabilities := several.Likeliest(eta), several.Probabilities(eta)
		header, prediction = append(header, several.Classes...), func(k int) []string { return formatAll([]string{several.Classes[likeliest[k]]}, probabilities[k]) }
	}
	table.Row(header...)
	for i, sample := range s.Samples {
		if weights := s.Data.Weights; weights == nil || weights[i] != 0 {
			table.Row(append([]string{sample, strconv.Itoa(folds[k])}, prediction(k)...)...)
			k++
		}
	}
	return table.Flush()
}
