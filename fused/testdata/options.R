# Writes options.json: simulated data, and what glmnet and survival make of it.
# Run it in this folder, and then options.py.

library(survival)
set.seed(11)
n <- 60
p <- 9
x <- round(matrix(rnorm(n * p), n), 2)
signal <- drop(x %*% c(0.8, 0.8, 0, -0.6, -0.6, 0, 0, 0.3, 0))
offset <- round(rnorm(n, sd = 0.4), 2)
weights <- sample(1:3, n, replace = TRUE)
site <- sample(c("a", "b", "c"), n, replace = TRUE)
event <- rbinom(n, 1, 0.75)
number <- signal + rnorm(n)
y <- list(
  # glmnet divides a numeric outcome by its deviation, which would rescale the ridge.
  squared = number / sqrt(mean((number - mean(number))^2)),
  logistic = rbinom(n, 1, plogis(signal)),
  poisson = rpois(n, exp(signal / 2 + offset)),
  cox = ceiling(3 * rexp(n, exp(signal / 2)))
)
factors <- c(0, 2, 1, 0.5, 1, 1, 3, 1, 1)

by_glmnet <- function(loss, ridge = 0, with_factors = FALSE, nonnegative = FALSE, with_offset = FALSE) {
  lambda <- 3
  each <- if (with_factors) factors else rep(1, p)
  l1 <- lambda * mean(each)
  fit <- glmnet::glmnet(x, y[[loss]],
    family = c(squared = "gaussian", logistic = "binomial", poisson = "poisson")[[loss]],
    alpha = l1 / (l1 + ridge), lambda = (l1 + ridge) / n, penalty.factor = each, offset = if (with_offset) offset,
    lower.limits = if (nonnegative) 0 else -Inf, standardize = FALSE, thresh = 1e-22, maxit = 1e8
  )
  list(
    by = "glmnet", loss = loss, lambda = lambda, ridge = ridge, factors = with_factors, nonnegative = nonnegative,
    offset = with_offset, intercept = unname(fit$a0), beta = as.vector(fit$beta)
  )
}

times <- c(0.5, 1, 2.5, 4, 9)
by_coxph <- function(efron, with_strata, with_weights, with_offset = FALSE) {
  data <- data.frame(x, time = y$cox, event = event, site = site, known = offset * with_offset)
  terms <- c(names(data)[1:p], "offset(known)", if (with_strata) "strata(site)")
  data$w <- if (with_weights) weights else 1
  fit <- coxph(reformulate(terms, "Surv(time, event)"), data,
    weights = data$w, ties = if (efron) "efron" else "breslow", robust = FALSE, model = TRUE,
    control = coxph.control(eps = 1e-13, toler.chol = 1e-14)
  )
  chances <- lapply(1:4, function(i) summary(survfit(fit, data[i, ], se.fit = FALSE), times, extend = TRUE)$surv)
  list(
    by = "coxph", loss = "cox", efron = efron, strata = with_strata, weights = with_weights, offset = with_offset,
    beta = unname(coef(fit)), partial = -fit$loglik[2], survival = chances,
    measures = list(concordance = concordance(fit)$concordance)
  )
}

cases <- list()
for (loss in c("squared", "logistic", "poisson")) {
  cases <- c(cases, list(
    by_glmnet(loss), by_glmnet(loss, ridge = 7), by_glmnet(loss, with_factors = TRUE),
    by_glmnet(loss, with_offset = TRUE),
    by_glmnet(loss, ridge = 2, nonnegative = TRUE), by_glmnet(loss, with_factors = TRUE, nonnegative = TRUE)
  ))
}
for (efron in c(FALSE, TRUE)) {
  cases <- c(cases, list(
    by_coxph(efron, FALSE, FALSE), by_coxph(efron, TRUE, FALSE), by_coxph(efron, TRUE, TRUE),
    by_coxph(efron, FALSE, FALSE, with_offset = TRUE)
  ))
}
jsonlite::write_json(
  list(
    x = x, y = y, event = event, weights = weights, offset = offset, site = site, factors = factors, times = times,
    cases = cases
  ),
  "options.json",
  digits = 13, auto_unbox = TRUE
)
