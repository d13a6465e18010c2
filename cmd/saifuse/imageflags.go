package main

func (c *invocation) registerImages() {
	flags, o := c.cmd.Flags(), &c.Data.Image
	flags.StringArrayVar(&o.Masks, "mask", nil, "the `file` of the voxels or vertices to use (default: those that are finite and not constant)")
	flags.StringArrayVar(&o.Surfaces, "surface", nil, "the `file` of the mesh of surface data; like the others, once for each hemisphere")
	flags.StringArrayVar(&o.Atlases, "atlas", nil, "a `file` of labels, which names the modules")
	flags.BoolVar(&o.Regions, "regions", false, "make the means of the atlas's regions the features")
	flags.BoolVar(&o.Resample, "resample", false, "bring the mask and the atlas onto the grid of the data, by the nearest voxel")
	endSection(c.cmd, "Images")
}
