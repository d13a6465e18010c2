package report

import "github.com/saifuse/saifuse/internal/report/brain"

// anatomy is a [brain.Stage] in few bytes: its lists of features and sites are [runs].
type anatomy struct {
	Note     string      `json:"note"`
	Surfaces []brain.Row `json:"surfaces"`
	// Pixels holds the feature of each pixel, through all panels of Surfaces.
	Pixels []int         `json:"pixels"`
	Volume *brain.Volume `json:"volume"`
	// Sites and Owners are those of Volume.
	Sites  []int `json:"sites"`
	Owners []int `json:"owners"`
	// MostSliced bounds the clusters or modules that have slices unasked.
	MostSliced int `json:"mostSliced"`
}

// newAnatomy gives pixels and voxels only to the features that some fit selects.
func newAnatomy(f *brain.Fit, selected []bool) (*anatomy, error) {
	stage, err := f.Stage()
	if err != nil {
		return nil, err
	}
	a := &anatomy{Note: f.Note(), Surfaces: stage.Surfaces, Volume: stage.Volume, MostSliced: brain.MostSliced}
	var pixels, sites, owners []int32
	for _, row := range stage.Surfaces {
		for _, panel := range row.Panels {
			for _, j := range panel.Owners {
				if j >= 0 && !selected[j] {
					j = -1
				}
				pixels = append(pixels, j)
			}
		}
	}
	if v := stage.Volume; v != nil {
		for at, j := range v.Owners {
			if j >= 0 && selected[j] {
				sites, owners = append(sites, v.Sites[at]), append(owners, j)
			}
		}
	}
	a.Pixels, a.Sites, a.Owners = runs(pixels), runs(sites), runs(owners)
	return a, nil
}
