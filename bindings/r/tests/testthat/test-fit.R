test_that("each family agrees with glmnet", {
  skip_if_not_installed("glmnet")
  outcomes <- list(
    gaussian = y, binomial = factor(y > 0, labels = c("low", "high")), poisson = round(exp(y / 4)),
    cox = survival::Surv(exp(-y / 3), rep(c(1, 1, 0), 20))
  )
  for (family in names(outcomes)) {
    theirs <- glmnet::glmnet(x, outcomes[[family]], family, lambda = 0.08, standardize = FALSE, thresh = 1e-16)
    ours <- saifuse(x, outcomes[[family]], family = if (family == "poisson") poisson, lambda = 0.08 * 60)
    expect_equal(as.matrix(coef(ours)), as.matrix(coef(theirs)), tolerance = 1e-4)
    for (type in c("response", if (family == "binomial") "class")) {
      expect_equal(predict(ours, x[, 30:1], type = type), predict(theirs, x, type = type), tolerance = 1e-4)
    }
  }
})

test_that("every form of the data gives one fit", {
  skip_if_not_installed("igraph")
  fit <- function(values, graph) {
    as.vector(saifuse(values, y, graph, lambda = 9, fusion = 0.8, edge.weights = "score")$beta)
  }
  file <- tempfile()
  write.csv(edges, file, row.names = FALSE)
  want <- fit(x, file)
  network <- igraph::graph_from_data_frame(edges[29:1, ], directed = FALSE)
  expect_identical(fit(as.data.frame(x), edges), want)
  expect_equal(fit(x, network), want)
  expect_equal(fit(x, igraph::as_adjacency_matrix(network, attr = "score")), want)
  expect_equal(fit(unname(x), cbind(1:29, 2:30, edges$score)), want)
  expect_equal(fit(Matrix::Matrix(x, sparse = TRUE), edges), want)
})

test_that("factors are coded as lm codes them", {
  sites <- data.frame(site = rep(c("north", "süd", "west"), 20), age = 1:60)
  fit <- saifuse(x, y, lambda = 1e6, covariates = sites)
  want <- predict(lm(y ~ ., sites), sites[2:3, ])
  expect_equal(as.vector(predict(fit, x[2:3, ], covariates = sites[2:3, ])), unname(want))
  expect_error(predict(fit, x[1, ], covariates = data.frame(site = "east", age = 1)), "site is east")
})

test_that("a search finds the module, and survives saving", {
  fit <- cv.saifuse(x, y, edges, nested = TRUE)
  expect_true(all(unlist(modules(fit)$members[1]) %in% paste0("g", 11:20)))
  expect_lt(fit$nested[["mean"]], var(y) / 3)
  expect_output(print(fit), "1se")
  file <- tempfile()
  saveRDS(fit, file)
  expect_identical(predict(readRDS(file), x), predict(fit, x))
  write_saifuse(fit, file)
  expect_identical(coef(read_saifuse(file), "lambda.1se"), coef(fit, "lambda.1se"))
  printed <- read.delim(text = processx::run(binary(), c("coef", file))$stdout)
  expect_equal(printed$coefficient[match(colnames(x), printed[[1]])], as.vector(coef(fit))[-1], tolerance = 1e-15)
  expect_match(readLines(report(fit, file)), "Methods", all = FALSE)
  expect_equal(cv.saifuse(x, y, edges, fusion = c(0.1, 0.9), foldid = rep(1:3, 20), type.measure = "mae")$fusion, 0.9)
})

test_that("a path prints and plots", {
  fit <- saifuse(x, y, "chain", fusion = 0.5, nlambda = 7)
  expect_identical(dim(predict(fit, x)), c(60L, 7L))
  expect_identical(nrow(modules(fit, fit$lambda[1])), 0L)
  expect_output(print(fit), "%Dev")
  pdf(NULL)
  on.exit(dev.off())
  expect_identical(plot(fit), fit)
})

test_that("survival agrees with survfit", {
  times <- survival::Surv(ceiling(exp(-y / 3) * 5), rep(c(1, 1, 0), 20))
  few <- as.data.frame(x[, 11:12])
  theirs <- summary(survival::survfit(survival::coxph(times ~ ., few), few[1:2, ]), times = c(3, 8))$surv
  fit <- saifuse(few, times, lambda = 0, ties = "efron")
  ours <- predict(fit, few[1:2, ], type = "survival", times = c(3, 8))
  expect_equal(unname(ours), unname(t(theirs)), tolerance = 1e-6)
})

test_that("each of two levels moves by lambda times the edges between them, over its size", {
  expect_equal(denoise(c(a = 0, b = 0, c = 4, d = 4), lambda = 1)$values, c(a = 0.5, b = 0.5, c = 3.5, d = 3.5))
  expect_equal(denoise(cbind(c(0, 0, 0), 4), lambda = c(1, 0.5))$values[2, , ], cbind(c(1, 3), c(0.5, 3.5)))
  expect_equal(denoise(c(0, NA, 4, 6), lambda = 9, parts = c(1, 1, 2, 2))$values, c(0, 0, 5, 5))
})

test_that("errors and warnings name the arguments", {
  expect_error(saifuse(x, y, lambda = -1), "lambda is -1")
  expect_error(saifuse(x, y, thresh = 2), "thresh is 2")
  expect_error(saifuse(x, y, penalty.factor = 1:2), "penalty.factor has 2 values")
  expect_error(saifuse(x, y, cbind(1:4, 30:33)), "edge number 2 of graph")
  expect_error(saifuse(x, y, data.frame("p", "q")), "graph: no feature name in common")
  expect_error(saifuse(x, y, family = binomial("probit")), "probit")
  expect_error(saifuse(x, rep(c("a", "b", "c"), 20), family = "binomial"), "3 classes")
  expect_error(saifuse(replace(x, 5, NA), y), "set impute")
  expect_error(saifuse(x, y, alpha = 0.5), "unused argument")
  expect_error(coef(saifuse(x, y, lambda = 1), s = 2), "not on the path")
  expect_warning(saifuse(x, y, lambda = 1, fusion = 0.5), "no effect without graph")
})
