fit_of <- function(graph = edges[1:2], values = x, outcome = y, ...) {
  as.vector(saifuse(values, outcome, graph, lambda = 9, fusion = 0.5, threads = 1, ...)$beta)
}

test_that("each form of a graph gives one fit", {
  square <- matrix(0, 30, 30, dimnames = list(colnames(x), colnames(x)))
  square[as.matrix(edges[1:2])] <- 1
  mixed <- c(16:30, 1:15)
  forms <- list(
    as.matrix(edges), t(edges[1:2]), rbind(1:29, 2:30), edges[c(3, 1, 2)], as.list(edges), split(edges$to, edges$from),
    Map(c, 1:29, 2:30), as.data.frame(lapply(edges, factor)), table(edges[1:2]), square[mixed, ], square > 0,
    as.data.frame(square), as.data.frame(unname(square)), data.frame(gene = rownames(square), square)[mixed, ],
    data.frame(square, row.names = NULL)[mixed, ], `colnames<-`(square[mixed, mixed], NULL),
    Matrix::Matrix(square, sparse = FALSE), Matrix::Matrix(square + t(square), sparse = TRUE),
    Matrix::Matrix(square, sparse = TRUE)[mixed, ], Matrix::sparseMatrix(1:29, 2:30, dims = c(30, 30))
  )
  for (k in seq_along(forms)) expect_equal(expect_silent(fit_of(forms[[k]])), fit_of(), info = k)
  dimnames(square) <- rep(list(paste0("g-", 1:30)), 2)
  expect_equal(fit_of(data.frame(square), `colnames<-`(x, rownames(square))), fit_of())
  expect_error(fit_of(1:30), "graph is of the class integer")
  expect_error(fit_of(list(2, c(1, 3), 2)), "differ in length")
  expect_error(fit_of(dist(t(x))), "class dist")
})

test_that("Bioconductor's containers have their samples in columns", {
  skip_if_not_installed("Biobase")
  skip_if_not_installed("SummarizedExperiment")
  expect_equal(fit_of(values = Biobase::ExpressionSet(t(x))), fit_of())
  experiment <- SummarizedExperiment::SummarizedExperiment(list(t(x)), colData = data.frame(age = 1:60, run = "a"))
  about <- SummarizedExperiment::colData(experiment)
  expect_equal(fit_of(values = experiment, covariates = about["age"]), fit_of(covariates = 1:60))
  fit <- saifuse(x, y, lambda = 9)
  expect_equal(as.vector(predict(fit, experiment)), as.vector(predict(fit, x)))
  expect_error(fit_of(values = SummarizedExperiment::SummarizedExperiment(list(t(x), t(x)))), "one assay")
})

test_that("what is no amount is refused by name", {
  disguised <- list(
    dates = as.Date("2020-01-01") + 1:60, durations = as.difftime(1:60, units = "days"), complex = 1:60 + 1i,
    integer64 = structure(as.double(1:60), class = "integer64"), n.d. = c("n.d.", rep(1:6, 10)[-1])
  )
  for (phrase in names(disguised)) {
    frame <- data.frame(a = 1:60)
    frame$b <- disguised[[phrase]]
    expect_error(fit_of(covariates = frame), phrase)
    expect_error(fit_of(values = frame), phrase)
    if (phrase == "n.d.") next
    expect_error(fit_of(outcome = frame["b"]), phrase)
    expect_error(fit_of(weights = frame$b), phrase)
    expect_error(denoise(frame$b), phrase)
  }
  expect_error(fit_of(offset = factor(1:60)), "offset is of the class factor")
  expect_error(fit_of(values = array(x, c(60, 15, 2))), "must be a matrix")
  expect_error(fit_of(intercept = "no"), "TRUE or FALSE")
})

test_that("positions are those of the frame's columns", {
  frame <- data.frame(x[, 1:2], site = factor(rep(1:3, 20)), x[, 11:12])
  free <- coef(saifuse(frame, y, lambda = 1e6, penalty.factor = c(1, 1, 0, 1, 1)))
  expect_equal(unname(free[c("site=2", "site=3"), ]), unname(coef(lm(y ~ site, frame))[-1]), tolerance = 1e-6)
  expect_equal(coef(saifuse(frame, y, lambda = 1e6, penalty.factor = c(site = 0))), free)
  expect_equal(fit_of(cbind(4, 5), frame), fit_of(cbind("g11", "g12"), frame))
  expect_error(fit_of(cbind(2, 3), frame), "position of a category")
})

test_that("the family follows the form of y", {
  ill <- y > 0
  expect_equal(fit_of(outcome = data.frame(y)), fit_of())
  expect_equal(fit_of(outcome = cbind(well = !ill, ill)), fit_of(outcome = ill))
  expect_error(fit_of(outcome = cbind(ill * 3, 3 - ill * 3)), "family")
  skip_if_not_installed("glmnet")
  times <- survival::Surv(exp(-y / 3), rep(1, 60))
  arms <- rep(1:2, 30)
  expect_equal(fit_of(outcome = glmnet::stratifySurv(times, arms)), fit_of(outcome = times, strata = arms))
})

test_that("labels in another order get a warning", {
  named <- `rownames<-`(x, paste0("s", 1:60))
  turned <- stats::setNames(1:60 / 60, rev(rownames(named)))
  expect_warning(fit_of(values = named, outcome = turned), "y and x .* another order")
  expect_warning(fit_of(values = named, weights = turned), "weights and x")
  expect_warning(fit_of(covariates = data.frame(age = 1:60)[60:1, , drop = FALSE]), "covariates and x")
})

test_that("a grid is laid over a matrix as it is printed", {
  picture <- rbind(c(0, 5, 9), c(0, 5, 9))
  expect_equal(denoise(picture, "grid:2x3", 1)$values, rbind(c(1, 5, 8), c(1, 5, 8)))
  expect_error(denoise(picture, "grid:3x2", 1), "shape 2x3")
  expect_error(denoise(picture, "chain", 1), "shape 2x3")
})
