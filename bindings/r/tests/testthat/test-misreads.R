beta_of <- function(graph = NULL, features = x, outcome = y, ...) {
  as.vector(saifuse(features, outcome, graph, lambda = 10, fusion = if (!is.null(graph)) 0.5, ...)$beta)
}

test_that("tables of edges are read as they are meant", {
  ends <- cbind(i = c(11, 12, 15, 3), j = c(13, 20, 2, 18))
  square <- matrix(0, 30, 30, dimnames = list(colnames(x), colnames(x)))
  square[rbind(ends, ends[, 2:1])] <- 1
  for (graph in list(as.data.frame(as.table(square)), which(square != 0, arr.ind = TRUE), data.frame(X = 1:4, ends))) {
    expect_equal(expect_silent(beta_of(graph)), beta_of(ends), tolerance = 1e-6)
  }
  expect_error(beta_of(which(square[30:1, 30:1] != 0, arr.ind = TRUE)), "adjacency matrix itself")
  expect_equal(beta_of(combn(3, 2) + 10), beta_of(t(combn(3, 2)) + 10))
  expect_warning(beta_of(list()), "no edge")
})

test_that("labels in another order warn", {
  named <- x
  rownames(named) <- paste0("s", 1:60)
  expect_warning(beta_of(NULL, named, covariates = list(age = rev(setNames(1:60, rownames(named))))), "another order")
  expect_warning(beta_of(NULL, data.frame(x)[60:1, ], data.frame(y)), "another order")
  expect_silent(beta_of(NULL, data.frame(x)[60:1, ], rev(y)))
})

test_that("two columns are not silently a survival outcome", {
  expect_warning(beta_of(outcome = data.frame(bmi = 20 + 1:60, sex = 0:1)), "a time and an event")
  expect_warning(beta_of(outcome = data.frame(time = 1:60, alive = 0:1)), "alive")
  expect_error(beta_of(ties = "efron"), 'family = "cox"; leave')
})

test_that("a loaded model keeps its positive class", {
  labels <- ifelse(y > 0, "case", "control")
  fit <- saifuse(x, factor(labels, c("control", "case")), lambda = 2)
  loaded <- read_saifuse(write_saifuse(fit, tempfile(fileext = ".json")))
  expect_equal(do.call(saifuse, c(list(x, labels), loaded$arguments))$beta, fit$beta)
  expect_error(saifuse(x, labels, positive = "ill"), "one of the classes")
})

test_that("covariates are found again", {
  age <- 1:60
  expect_equal(rownames(saifuse(x, y, lambda = 9, covariates = age)$effects), "z1")
  fit <- saifuse(x, y, lambda = 9, covariates = data.frame(age))
  expect_equal(predict(fit, x, covariates = age), predict(fit, x, covariates = data.frame(age)))
  expect_error(predict(fit, x, covariates = data.frame(age = factor(age))), "as it was in the fit")
  dose <- rep(c(1, 1e5), 30)
  fit <- saifuse(x, y, lambda = 9, covariates = factor(dose))
  expect_equal(predict(fit, x, covariates = as.integer(dose)), predict(fit, x, covariates = factor(dose)))
  for (verb in c("fitted", "residuals", "deviance", "update")) expect_error(match.fun(verb)(fit), paste(verb, "needs"))
})
