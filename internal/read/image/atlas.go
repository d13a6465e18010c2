package image

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/anatomy"
	"github.com/saifuse/saifuse/internal/lazy"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// noRegion matches what atlases call the sites that they leave out.
var noRegion = lazy.Regexp(`(?i)^(?:(?:ctx-)?[lr]h?[._-])?(?:unknown|unlabell?ed|unassigned|\?\?\?|background|(?:background\+freesurfer_defined_)?medial[ _.]?wall)$`)

// noName matches what else a table of labels calls the key 0 when that is no region.
var noName = lazy.Regexp(`(?i)^(?:|none|null|n/?a|nothing|empty|outside|undefined|(?:no|clear)[ _]?(?:label|region)|(?:label|region|roi)?[ _]?0)$`)

func namesRegion(name string) bool {
	return !noName().MatchString(name) && !noRegion().MatchString(name)
}

// A labelTable names the keys of a GIFTI or CIFTI file.
type labelTable map[int]string

// add leaves out a key 0 that is transparent, or has no name of its own.
func (t labelTable) add(key int, name, alpha string) {
	name = strings.TrimSpace(name)
	if opacity, err := strconv.ParseFloat(alpha, 64); key != 0 || (err != nil || opacity > 0) && namesRegion(name) {
		t[key] = name
	}
}

// setLabels makes the key 0 a region if the table names it as one. Beside one
// other key it is only the outside of that.
func (f *file) setLabels(t labelTable) {
	if f.labels = t; t[0] != "" && len(t) > 2 {
		f.unlabelled = math.MinInt32
		f.notes = append(f.notes, fmt.Sprintf("the key 0 is taken for a region, since the table of labels calls it %q", t[0]))
	}
}

// regionName returns the name of a label, and false if it stands for no region.
func (f *file) regionName(label int) (name string, isRegion bool) {
	name = strings.Join(strings.Fields(strings.ToValidUTF8(f.labels[label], "?")), " ")
	return name, label != f.unlabelled && !noRegion().MatchString(name)
}

// readAtlas reads a file of labels for each part of the geometry. Its Region
// covers all sites, and some of its regions may be outside the mask.
func (r *reader) readAtlas() (*anatomy.Atlas, error) {
	atlas, taken := &anatomy.Atlas{}, map[string]bool{}
	for part, path := range r.Atlases {
		f, values, err := r.readCompanion(path, part, "an atlas")
		if err != nil {
			return nil, err
		}
		if len(f.labels) == 0 {
			if f.labels, err = r.readLabelNames(path); err != nil {
				return nil, err
			}
		}
		// A label has a region on each mesh, and one among the voxels.
		keyOf := func(site int) [2]int {
			if f.space == nil {
				return [2]int{int(values[site]), part}
			}
			mesh, _ := r.geometry.Vertex(int32(site))
			return [2]int{int(values[site]), mesh}
		}
		regions := map[[2]int]int32{}
		for site, v := range values {
			if !anatomy.Finite(v) {
				values[site] = float64(f.unlabelled)
			} else if values[site] = math.Round(v); math.Abs(v-values[site]) > labelSlack || math.Abs(v) > math.MaxInt32 {
				return nil, fmt.Errorf("%s has the value %.6g, but an atlas has a whole number for each region; if it was resampled, do so by nearest neighbour", path, v)
			}
			regions[keyOf(site)] = -1
		}
		pieces := map[int]int{}
		for key := range regions {
			pieces[key[0]]++
		}
		for _, key := range slices.SortedFunc(maps.Keys(regions), func(a, b [2]int) int { return cmp.Or(cmp.Compare(a[1], b[1]), cmp.Compare(a[0], b[0])) }) {
			label := key[0]
			name, isRegion := f.regionName(label)
			if !isRegion {
				continue
			}
			if name = cmp.Or(name, "region_"+strconv.Itoa(label)); f.space == nil || pieces[label] > 1 {
				name = r.geometry.Prefix(key[1]) + name
			}
			for taken[name] {
				name += "_" + strconv.Itoa(label)
			}
			regions[key], taken[name] = int32(len(atlas.Names)), true
			atlas.Names = append(atlas.Names, name)
		}
		for site := range values {
			atlas.Region = append(atlas.Region, regions[keyOf(site)])
		}
	}
	return atlas, nil
}

// labelSlack is how far from a whole number a label may be, as when it was
// stored scaled.
const labelSlack = 0.01

// readLabelNames reads the table beside an atlas that names its labels, if there
// is one. A row has a number and then a name, unless a header has the columns
// "index" and "name", as in BIDS.
func (r *reader) readLabelNames(atlas string) (map[int]string, error) {
	if r.LabelNames != nil || r.Held[atlas] != nil {
		return r.LabelNames, nil
	}
	for _, other := range []string{".tsv", ".csv", ".txt"} {
		path := withEnding(atlas, other)
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			continue
		}
		in, err := textio.Open(path, r.Limits)
		if err != nil {
			return nil, err
		}
		defer in.Close()
		names, index, name := map[int]string{}, 0, 1
		for line, ok := in.Next(); ok; line, ok = in.Next() {
			fields := splitLabelRow(in, line)
			if at := slices.IndexFunc(fields, func(f string) bool { return strings.EqualFold(f, "name") }); at >= 0 && len(names) == 0 {
				name, index = at, max(slices.IndexFunc(fields, func(f string) bool { return strings.EqualFold(f, "index") }), 0)
			} else if len(fields) > max(index, name) {
				if label, err := strconv.Atoi(fields[index]); err == nil {
					names[label] = fields[name]
				}
			}
		}
		if namesRegion(names[0]) {
			r.warnf("%s calls the label 0 %q, but 0 is no region; if the table counts from 0 and the atlas from 1, add 1 to its numbers", path, names[0])
		}
		if len(names) == 0 {
			r.notef("%s has no rows of a number and a name, so the regions go by number", path)
		} else {
			r.notef("the regions' names are those in %s", path)
		}
		return names, in.Err()
	}
	return nil, nil
}

func splitLabelRow(in *textio.Reader, line []byte) (fields []string) {
	for _, delimiter := range []textio.Delimiter{textio.Tab, textio.Semicolon, textio.Comma, textio.Spaces} {
		if split, _ := in.Fields(line, delimiter); len(split) > 1 {
			for _, field := range split {
				fields = append(fields, strings.TrimSpace(string(field)))
			}
			break
		}
	}
	return fields
}
