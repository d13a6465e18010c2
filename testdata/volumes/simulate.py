"""Write the simulated volumes of the brain guide: the outcome depends on a cube on the left."""

import nibabel
import numpy as np

random = np.random.default_rng(1)
affine = nibabel.affines.from_matvec(8 * np.eye(3), [-44, -36, -28])
truth = np.zeros((12, 10, 8), np.uint8)
truth[2:5, 4:7, 3:6] = 1
volumes = random.integers(0, 4, (*truth.shape, 120)).astype(np.uint8)
y = np.tensordot(truth, volumes.astype(float), 3) + random.normal(0, 1, 120)
nibabel.save(nibabel.Nifti1Image(volumes, affine), "volumes.nii.gz")
nibabel.save(nibabel.Nifti1Image(truth, affine), "truth.nii.gz")
np.savetxt("y.csv", y, "%.2f", header="y", comments="")
