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
var noRegion = lazy.Regexp(`(?i)^(?:[lr]h?[._-])?(?:unknown|\?\?\?|background|(?:background\+freesurfer_defined_)?medial[ _]?wall)$`)

// readAtlas reads a file of labels for each part of the geometry. Its Region
// covers all sites, and some of its regions may be outside the mask.
func (r *reader) readAtlas() (*anatomy.Atlas, error) {
	atlas, taken := &anatomy.Atlas{}, map[string]bool{}
	for part, path := range r.Atlases {
		f, values, err := r.readCompanion(path, part, "an atlas")
		if err != nil {
			return nil, err
		}
		regions := map[int]int32{}
		for site, v := range values {
			if !anatomy.Finite(v) {
				values[site] = float64(f.unlabelled)
			} else if values[site] = math.Round(v); math.Abs(v-values[site]) > labelSlack || math.Abs(v) > math.MaxInt32 {
				return nil, fmt.Errorf("%s has the value %.6g, but an atlas has a whole number for each region; if it was resampled, do so by nearest neighbour", path, v)
			}
			regions[int(values[site])] = -1
		}
		if len(f.labels) == 0 {
			if f.labels, err = r.readLabelNames(path); err != nil {
				return nil, err
			}
		}
		for _, label := range slices.Sorted(maps.Keys(regions)) {
			name := strings.Join(strings.Fields(strings.ToValidUTF8(f.labels[label], "?")), " ")
			if label == f.unlabelled || noRegion().MatchString(name) {
				continue
			}
			name = r.geometry.Prefix(part) + cmp.Or(name, "region_"+strconv.Itoa(label))
			for taken[name] {
				name += "_" + strconv.Itoa(label)
			}
			regions[label], taken[name] = int32(len(atlas.Names)), true
			atlas.Names = append(atlas.Names, name)
		}
		for _, v := range values {
			atlas.Region = append(atlas.Region, regions[int(v)])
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
