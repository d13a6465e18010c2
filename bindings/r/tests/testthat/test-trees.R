test_that("a phylo, a taxonomy and edges give one fit", {
  ranks <- data.frame(Kingdom = "K", Genus = paste0("G", rep(1:3, each = 10)), row.names = colnames(x))
  tree <- structure(class = "phylo", list(
    edge = cbind(c(rep(32:34, each = 10), 31, 31, 31), c(1:30, 32:34)), tip.label = colnames(x), Nnode = 4L,
    node.label = c("K", "G1", "G2", "G3")
  ))
  links <- data.frame(from = c("K", "K", "K", ranks$Genus), to = c("G1", "G2", "G3", colnames(x)))
  want <- saifuse(x, y, tree, lambda = 30, gamma = 0.1, gene.sets = list(middle = paste0("g", 11:20)))
  expect_identical(clusters(want)$clade[1], "G2")
  expect_match(clusters(want)$gene_sets[1], "^middle [(]10 of 10")
  expect_identical(rownames(want$unmeasured), tree$node.label)
  expect_equal(coef(saifuse(x, y, taxonomy = ranks, lambda = 30, gamma = 0.1)), coef(want))
  expect_equal(coef(saifuse(x, y, links, keep.unmeasured = TRUE, lambda = 30, gamma = 0.1)), coef(want))
  again <- read_saifuse(write_saifuse(want, tempfile()))
  expect_equal(coef(do.call(saifuse, c(list(x, y), again$arguments))), coef(want))
})

test_that("two columns of counts agree with glm", {
  counts <- cbind(failures = rep(1:6, 10), successes = round(exp(y / 4)))
  fit <- saifuse(x[, 11:12], counts, family = "binomial", lambda = 0)
  expect_equal(as.vector(coef(fit)), unname(coef(glm(counts[, 2:1] ~ x[, 11:12], binomial))), tolerance = 1e-6)
  expect_identical(rownames(evaluate(fit, x[60:31, ], counts[60:31, ])$measures)[1], "deviance")
})

test_that("start and stop times agree with coxph", {
  skip_if_not_installed("survival")
  stop <- ceiling(exp(-y / 3) * 5)
  times <- survival::Surv(floor(stop * rep(c(0, 0.3, 0.6), 20)), stop, rep(c(1, 1, 0, 1), 15))
  fit <- saifuse(x[, 11:12], times, lambda = 0, ties = "efron")
  expect_equal(as.vector(coef(fit)), unname(coef(survival::coxph(times ~ x[, 11:12]))), tolerance = 1e-6)
})

test_that("named columns say what they count, and which time they hold", {
  set.seed(1)
  x <- matrix(rnorm(120), 40)
  k <- rbinom(40, 9, plogis(x[, 1]))
  counts <- cbind(successes = k, failures = 9 - k)
  fit <- saifuse(x, counts, family = "binomial", lambda = 0)
  expect_equal(as.vector(coef(fit)), unname(coef(glm(counts ~ x, family = binomial))), tolerance = 1e-5)
  times <- data.frame(event = rep(0:1, 20), start = runif(40), stop = 1 + rexp(40))
  want <- survival::coxph(survival::Surv(start, stop, event) ~ x, times)
  expect_equal(as.vector(coef(saifuse(x, times, lambda = 0))), unname(coef(want)), tolerance = 1e-5)
})
