stage <- cut(y, stats::quantile(y, 0:3 / 3), c("low", "middle", "high"), include.lowest = TRUE)

test_that("the multinomial lasso has glmnet's values and shapes", {
  skip_if_not_installed("glmnet")
  ours <- saifuse(x, stage, lambda = c(6, 3))
  theirs <- suppressWarnings(
    glmnet::glmnet(x, stage, "multinomial", lambda = c(6, 3) / 60, standardize = FALSE, thresh = 1e-14)
  )
  expect_equal(ours$family, "multinomial")
  expect_equal(ours$a0, theirs$a0, tolerance = 1e-4)
  expect_equal(lapply(ours$beta, as.matrix), lapply(theirs$beta, as.matrix), tolerance = 1e-4)
  expect_equal(lapply(coef(ours), dim), lapply(coef(theirs), dim))
  for (type in c("link", "response", "class")) {
    expect_equal(unname(predict(ours, x, type = type)), unname(predict(theirs, x, type = type)), tolerance = 1e-4)
  }
  expect_equal(dimnames(predict(ours, x, s = 3))[[2]], levels(stage))
  expect_equal(predict(ours, s = 3, type = "nonzero")$high$s1, which(unname(theirs$beta$high[, 2]) != 0))
})

test_that("a search of several classes is evaluated, shown, saved and refitted", {
  fit <- cv.saifuse(x, stage, edges, fusion = 0.8, nfolds = 3, covariates = data.frame(age = cos(1:60)))
  expect_equal(sum(sapply(coef(fit), function(class) class["age", ])), 0)
  expect_true(all(c("module", "class") %in% names(modules(fit))))
  expect_output(print(fit), "class")
  age <- data.frame(age = cos(1:60))
  scores <- suppressWarnings(evaluate(fit, x, stage, covariates = age))
  expect_equal(scores$measures["class", "value"], mean(predict(fit, x, type = "class", covariates = age) != stage))
  file <- write_saifuse(fit, tempfile())
  again <- do.call(saifuse, c(list(x, stage, covariates = age), read_saifuse(file)$arguments))
  expect_equal(again$objective, fit$objective, tolerance = 1e-7)
  grDevices::pdf(NULL)
  expect_no_error(plot(again))
  grDevices::dev.off()
})

test_that("numbers are classes only in the family multinomial", {
  expect_equal(saifuse(x, as.integer(stage), lambda = 3)$family, "gaussian")
  expect_equal(saifuse(x, as.integer(stage), family = "multinomial", lambda = 3)$classnames, c("1", "2", "3"))
  expect_error(saifuse(x, paste0("s", 1:60)), "too many to be classes")
})
