test_that("a saved model keeps its levels, and the arguments that refit it", {
  frame <- data.frame(x, site = factor(rep(c("w", "n", "e"), 20), c("w", "n", "e")))
  doses <- data.frame(dose = factor(rep(c(10, 5), 30)))
  fit <- saifuse(frame, y > 0, edges, lambda = c(4, 2), fusion = 0.5, ridge = 1, edge.weights = "score",
                 penalty.factor = c(site = 0.1), covariates = doses)
  loaded <- read_saifuse(write_saifuse(fit, tempfile()))
  one <- predict(loaded, frame[2, ], covariates = data.frame(dose = 5))
  expect_equal(one, predict(fit, frame, covariates = doses)[2, , drop = FALSE])
  again <- do.call(saifuse, c(list(frame, y > 0, covariates = doses), loaded$arguments))
  expect_equal(coef(again), coef(fit), tolerance = 1e-6)
})

test_that("fits of the released package still work, also from their files", {
  saved <- readRDS(test_path("released.rds"))
  for (name in names(saved$fits)) {
    fit <- saved$fits[[name]]
    for (model in list(fit, read_saifuse(write_saifuse(fit, tempfile())))) {
      got <- predict(model, saved$x[2:3, ], covariates = saved$covariates[2:3, ])
      expect_equal(got, saved$predictions[[name]][2:3, , drop = FALSE], ignore_attr = TRUE)
    }
    expect_output(print(fit), "Lambda")
  }
})

test_that("no argument is swallowed", {
  fit <- saifuse(x, y, lambda = c(30, 9))
  expect_error(coef(fit, lambda = 9), "unused argument lambda")
  expect_error(predict(fit, newdata = x), "unused argument newdata")
  expect_warning(cv.saifuse(x, y, lambda = 9, foldid = rep(1:3, 20), nfolds = 5), "nfolds has no effect")
  expect_warning(cv.saifuse(x, y, lambda = 9, foldid = rep(1:3, 20), groups = rep(1:20, each = 3)), "different folds")
  expect_equal(predict(fit, data.frame(x, day = Sys.Date())), predict(fit, x), ignore_attr = TRUE)
  expect_identical(predict(fit, type = "coefficients", s = 9), coef(fit, 9))
  expect_identical(predict(fit, type = "nonzero")$s0, which(as.vector(fit$beta[, 1]) != 0))
})

test_that("starting the server leaves the random numbers alone", {
  server()$kill()
  before <- get(".Random.seed", globalenv())
  saifuse(x, y, lambda = 9)
  expect_identical(get(".Random.seed", globalenv()), before)
})

test_that("clusters lead, and are tested again on another cohort", {
  quick <- cv.saifuse(x, y, edges)
  expect_true(all(is.na(clusters(quick)$p_value)))
  expect_match(quick$finding, "nested = TRUE")
  fit <- cv.saifuse(x, y, edges, nested = TRUE, shuffles = 2)
  expect_identical(clusters(fit)$members[[1]], paste0("g", 11:20))
  expect_lt(clusters(fit)$p_value[1], 0.05)
  expect_identical(utils::tail(names(modules(fit)), 2), c("cluster", "p_value"))
  expect_length(fit$shuffled, 2)
  expect_output(print(fit), "p_value")
  set.seed(2)
  newx <- matrix(rnorm(60 * 30), 60)
  newy <- rowSums(newx[, 11:20]) + rnorm(60)
  found <- evaluate(fit, newx, newy)
  expect_equal(found$measures["mse", "value"], mean((predict(fit, newx) - newy)^2))
  expect_gt(found$clusters$low[1], 0)
})
