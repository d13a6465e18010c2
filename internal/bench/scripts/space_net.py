"""Time nilearn's SpaceNet with TV-L1, at its defaults, on the voxels of a volume."""

from arrays import doubles, features, need
from exchange import answer, best, request

np, nibabel, decoding = need("numpy"), need("nibabel"), need("nilearn.decoding")
cells = np.unravel_index(request["cells"], request["shape"])
mask, volumes = np.zeros(request["shape"], np.uint8), np.zeros((*request["shape"], request["n"]))
mask[cells], volumes[cells] = 1, features().T
model = decoding.SpaceNetRegressor(penalty="tv-l1", mask=nibabel.Nifti1Image(mask, np.eye(4)))
seconds, _ = best(lambda: nibabel.Nifti1Image(volumes, np.eye(4)), lambda images: model.fit(images, doubles("y")))
model.coef_img_.get_fdata()[cells].astype("<f8").tofile("fits.bin")
answer(seconds, f"nilearn {need('nilearn').__version__}")
