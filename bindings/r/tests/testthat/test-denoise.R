steps <- rep(c(0, 3), each = 30) + c(0.1, -0.1)

test_that("segments have their means, without the outlier", {
  y <- append(steps, 9, 10)
  result <- denoise(y, segments = TRUE)
  expect_equal(result$values, rep(c(0, 3), c(31, 30)))
  expect_equal(result$table$last, c(31, 61))
  expect_equal(unclass(result$table$outliers), list(11L, integer(0)))
  expect_equal(denoise(y, max.segments = 1)$table$value, 1.5)
  expect_null(denoise(y)$table)
})

test_that("columns are signals, in any order of rows", {
  probes <- data.frame(chrom = rep(c("1", "X"), each = 60), at = 0:59 * 10, a = steps, b = c(1.1, 0.9))
  probes <- probes[order(probes$at), ]
  result <- denoise(probes[c("a", "b")], parts = probes$chrom, position = probes$at, segments = TRUE)
  expect_equal(result$values, round(as.matrix(probes[c("a", "b")])))
  expect_equal(result$segments, c(4, 2))
  expect_equal(result$table$part, c("1", "1", "X", "X", "1", "X"))
  expect_equal(result$table$start, c(0, 300, 0, 300, 0, 0))
  fits <- denoise(cbind(c(0, 4), c(1, 9)), lambda = c(0.5, 1), by.column = TRUE)$values
  expect_equal(fits, array(c(0.5, 3.5, 1.5, 8.5, 1, 3, 2, 8), c(2, 2, 2)))
})

test_that("counts give rates", {
  cases <- c(a = 0, b = 8, island = 1)
  border <- data.frame(from = "a", to = "b")
  rates <- c(a = 0.25, b = 0.7, island = 0.5)
  expect_equal(denoise(cases, border, 1, family = "poisson", exposure = c(4, 10, 2))$values, rates)
  expect_equal(denoise(cases, border, 1, family = binomial, trials = c(4, 10, 2))$values, rates)
  expect_error(denoise(cases, exposure = c(4, 10, 2)), 'exposure needs family = "poisson"')
  expect_error(denoise(data.frame(a = 1:2, b = c("x", "y"))), 'the column "b" of y')
})

test_that("named columns are not taken for a picture in silence", {
  steps <- rep(c(0, 3), each = 30) + c(0.1, -0.1)
  y <- stats::ts(cbind(a = steps, b = -steps))
  expect_warning(denoise(y, lambda = 1), "by.column")
  expect_silent(denoise(y, lambda = 1, by.column = FALSE))
  expect_equal(denoise(y, segments = TRUE, by.column = TRUE)$table$value, c(0, 3, 0, -3))
})

test_that("one number serves as the trials of every node", {
  fit <- denoise(rep(c(3, 27), each = 20), family = "binomial", trials = 30, segments = TRUE)
  expect_equal(fit$table$value, c(0.1, 0.9))
})
