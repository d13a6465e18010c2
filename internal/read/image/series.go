package image

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/saifuse/saifuse/internal/anatomy"
	"github.com/saifuse/saifuse/internal/memory"
	"github.com/saifuse/saifuse/internal/parallel"
)

// readers is how many files are unpacked at once, each into a whole frame.
func readers() int { return min(runtime.GOMAXPROCS(0), 4) }

// A part is a Series whose headers have been read.
type part struct {
	files  []*file
	frames []int // nil if each file is one sample
}

func (r *reader) openParts(ctx context.Context, series []Series) error {
	for _, s := range series {
		p, errs := part{files: make([]*file, len(s.Paths)), frames: s.Frames}, make([]error, len(s.Paths))
		if p.files[0], errs[0] = open(s.Paths[0], 0, r.Source); errs[0] != nil {
			return errs[0]
		}
		parallel.For(0, len(s.Paths)-1, func(k int) {
			i := k + 1
			if errs[i] = ctx.Err(); errs[i] == nil {
				p.files[i], errs[i] = open(s.Paths[i], 0, r.Source)
			}
			// A layout is large, so the files share it.
			if f, first := p.files[i], p.files[0]; errs[i] == nil && f.space != nil && first.space != nil && sameLayout(f.space, first.space) {
				f.space.Layout = first.space.Layout
			}
		})
		for i, f := range p.files {
			switch {
			case errs[i] != nil:
				return errs[i]
			case s.Frames == nil && f.frames != 1:
				return fmt.Errorf("%s holds %d volumes or maps, where one is wanted", f.path, f.frames)
			case s.Frames != nil && slices.Max(s.Frames) >= f.frames:
				return fmt.Errorf("%s holds only %d volumes or maps", f.path, f.frames)
			}
		}
		r.parts, r.samples = append(r.parts, p), max(len(s.Paths), len(s.Frames))
	}
	return nil
}

// each visits the samples in order. The values last until visit returns.
func (p part) each(ctx context.Context, visit func(sample int, values []float64)) error {
	if p.frames != nil {
		sample := 0
		wanted := func(frame int) bool {
			_, found := slices.BinarySearch(p.frames, frame)
			return found
		}
		return named(p.files[0].path, p.files[0].scan(nil, wanted, func(values []float64) error {
			visit(sample, values)
			sample++
			return ctx.Err()
		}))
	}
	width := readers()
	frames, errs := make([][]float64, width), make([]error, width)
	for first := 0; first < len(p.files); first += width {
		batch := p.files[first:min(first+width, len(p.files))]
		parallel.For(0, len(batch), func(k int) {
			errs[k] = batch[k].scan(frames[k], func(int) bool { return true }, func(values []float64) error {
				frames[k] = values
				return ctx.Err()
			})
		})
		for k, f := range batch {
			if errs[k] != nil {
				return named(f.path, errs[k])
			}
			visit(first+k, frames[k])
		}
	}
	return nil
}

// findMask keeps the sites that are finite in all samples and not constant.
func (r *reader) findMask(ctx context.Context) error {
	g, first, partial := r.geometry, 0, 0
	const varies, present, absent = 1, 2, 4
	for _, p := range r.parts {
		var initial []float64
		var seen []byte
		err := p.each(ctx, func(sample int, values []float64) {
			if sample == 0 {
				initial, seen = slices.Clone(values), make([]byte, len(values))
			}
			for site, v := range values {
				switch {
				case !anatomy.Finite(v):
					seen[site] |= absent
				case v != initial[site] || r.samples == 1:
					seen[site] |= present | varies
				default:
					seen[site] |= present
				}
			}
		})
		if err != nil {
			return err
		}
		before := len(g.Sites)
		for site, state := range seen {
			if state == present|varies {
				g.Sites = append(g.Sites, int32(first+site))
			} else if state&present != 0 && state&absent != 0 {
				partial++
			}
		}
		if len(g.Sites) == before {
			return fmt.Errorf("no %s of %s is finite in all samples and differs between them; look for an empty image[[, or choose the %s with {mask}]]", g.Unit(), p.files[0].path, g.Units())
		}
		first += len(seen)
	}
	if r.samples == 1 {
		r.notef("[[without {mask}, ]]the %d finite %s are used", len(g.Sites), g.Units())
	} else {
		r.notef("[[without {mask}, ]]the %d %s that are finite in all samples and not constant are used", len(g.Sites), g.Units())
	}
	if partial > 0 {
		r.notef("%s left out that only some samples have: %d", g.Units(), partial)
	}
	return nil
}

// readValues reads the features, and for a new volume the mean of the samples.
func (r *reader) readValues(ctx context.Context) error {
	g := r.geometry
	width := len(g.Sites)
	if g.Regions {
		width = len(g.Atlas.Names)
	}
	if err := r.Limits.CheckCells(int64(r.samples), int64(width)); err != nil {
		return fmt.Errorf("%s: %d samples of %d %s are %w", r.parts[0].files[0].path, r.samples, width, g.Units(), err)
	}
	if err := memory.Check(8*float64(r.samples)*float64(width), fmt.Sprintf("%d samples of %d %s", r.samples, width, g.Units())); err != nil {
		return fmt.Errorf("%w; use fewer[[ with {mask}, or {atlas} and {regions}]]", err)
	}
	r.data.Values = make([]float64, r.samples*width)
	var sum []float64
	grid, firstVoxel := g.Voxels()
	first, gaps := int32(0), 0
	for k, size := range g.Sizes() {
		from, _ := slices.BinarySearch(g.Sites, first)
		to, _ := slices.BinarySearch(g.Sites, first+int32(size))
		err := r.parts[k].each(ctx, func(sample int, values []float64) {
			row := r.data.Values[sample*width:][:width]
			if g.Regions {
				gaps += regionMeans(row, values, first, g.Sites[from:to], g.Atlas.Region[from:to])
			} else {
				gather(row[from:to], values, first, g.Sites[from:to])
			}
			if grid != nil && r.Like == nil {
				sum = addFinite(sum, values[firstVoxel:])
			}
		})
		if err != nil {
			return err
		}
		first += int32(size)
	}
	if gaps > 0 {
		r.warnf("%d values in the regions are not finite, and each mean is that of the rest", gaps)
	}
	if sum != nil {
		g.Mean = anatomy.NewBackdrop(grid, sum)
	}
	return nil
}

// gather copies the values at sites, where values begins at the site first.
func gather(dst, values []float64, first int32, sites []int32) {
	for s, site := range sites {
		if dst[s] = values[site-first]; !anatomy.Finite(dst[s]) {
			dst[s] = math.NaN()
		}
	}
}

// regionMeans sets the means of the regions that sites have in row, which is
// zero there. It passes over the values that are not finite, and counts them.
func regionMeans(row, values []float64, first int32, sites, regions []int32) (gaps int) {
	counts, seen := make([]float64, len(row)), make([]bool, len(row))
	for s, site := range sites {
		region := regions[s]
		seen[region] = true
		if v := values[site-first]; anatomy.Finite(v) {
			row[region] += v
			counts[region]++
		} else {
			gaps++
		}
	}
	for region := range row {
		if seen[region] {
			if row[region] /= counts[region]; !anatomy.Finite(row[region]) {
				row[region] = math.NaN()
			}
		}
	}
	return gaps
}

func addFinite(sum, values []float64) []float64 {
	if sum == nil {
		sum = make([]float64, len(values))
	}
	for site, v := range values {
		if anatomy.Finite(v) {
			sum[site] += v
		}
	}
	return sum
}
