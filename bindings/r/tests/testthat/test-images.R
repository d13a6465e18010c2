# Writes simulated volumes of 4 x 3 x 2 voxels, with a row of values for each, in FreeSurfer's format.
write_volumes <- function(values) {
  path <- tempfile(fileext = ".mgh")
  head <- writeBin(as.integer(c(1, 4, 3, 2, nrow(values), 3)), raw(), endian = "big")
  writeBin(c(head, raw(260), writeBin(as.double(t(values)), raw(), size = 4, endian = "big")), path)
  path
}

test_that("images are read from their paths", {
  set.seed(1)
  values <- matrix(sample(-8:8, 30 * 24, replace = TRUE) / 4, 30)
  y <- values[, 1] + values[, 2]
  stack <- write_volumes(values)
  each <- vapply(1:30, function(i) write_volumes(values[i, , drop = FALSE]), "")
  mask <- write_volumes(t(rep(1:0, c(20, 4))))
  fit <- saifuse(stack, y, mask = mask, fusion = 0.5, lambda = 1)
  expect_equal(saifuse(each, y, mask = mask, fusion = 0.5, lambda = 1)$beta, fit$beta)
  expect_equal(c(predict(fit, each[1:3])), c(values[1:3, 1:20] %*% as.vector(fit$beta) + fit$a0[[1]]))
  expect_equal(clusters(fit)$extent[1], 2)
  map <- readBin(write_map(fit, tempfile(fileext = ".mgh")), "double", 71 + 24, size = 4, endian = "big")
  expect_equal(map[-(1:71)], c(as.vector(fit$beta), 0, 0, 0, 0), tolerance = 1e-6)
  expect_error(saifuse(values, y, mask = mask), "need images")
})

test_that("denoise writes the fit of an image", {
  volume <- write_volumes(t(rep(c(0, 6), each = 12)))
  result <- denoise(volume, lambda = 1, segments = TRUE, file = tempfile(fileext = ".nii.gz"))
  expect_equal(result$table$value, c(1, 5))
  again <- denoise(result$values, lambda = 1, segments = TRUE, file = tempfile(fileext = ".nii"))
  expect_equal(again$table$value, c(2, 4))
  expect_error(denoise(volume), "name that in file")
  expect_error(denoise(volume, file = volume), "one of the inputs")
})

test_that("images in a list or an array are refused with the cure", {
  expect_error(saifuse(list("a.nii", "b.nii"), 1:2), "with unlist")
  expect_error(saifuse(array(0, c(2, 2, 2, 5)), 1:5), "2 x 2 x 2 x 5.*paths of their files")
})
