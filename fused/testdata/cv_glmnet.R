# Simulates a small study and records what cv.glmnet makes of it, as the
# expected values of TestCrossValidateAgreesWithGlmnet.
#
#     Rscript fused/testdata/cv_glmnet.R > fused/testdata/cv_glmnet.json

suppressMessages(library(glmnet))
glmnet.control(fdev = 0, devmax = 1)
set.seed(4)

n <- 123
p <- 15
x <- round(matrix(rnorm(n * p), n, p) + 0.5 * rnorm(n), 2)
eta <- drop(x[, 1:4] %*% c(1, -0.8, 0.6, 0.4))
weights <- sample(c(0.5, 1, 2.5), n, replace = TRUE)
folds <- sample(rep_len(1:6, n))
pairs <- sample(rep_len(1:60, n))
event <- rbinom(n, 1, 0.7)
y <- list(
  squared = round(eta + rnorm(n, sd = 1.5), 2),
  logistic = rbinom(n, 1, plogis(eta)),
  cox = ceiling(10 * rexp(n, exp(eta))) # whole numbers, so that times tie
)
families <- c(squared = "gaussian", logistic = "binomial", cox = "cox")
lambda <- signif(0.8 * 0.78^(0:21), 4)

run <- function(loss, measure, weighted = FALSE, foldid = folds) {
  w <- if (weighted) weights else rep(1, n)
  response <- if (loss == "cox") cbind(time = y$cox, status = event) else y[[loss]]
  cv <- cv.glmnet(x, response,
    family = families[[loss]], weights = w, foldid = foldid, lambda = lambda,
    type.measure = if (measure == "concordance") "C" else measure,
    grouped = n / max(foldid) >= 3, standardize = FALSE, thresh = 1e-20, maxit = 1e7
  )
  # glmnet divides the loss by the total weight, and saifuse does not.
  list(
    loss = loss, measure = measure, weighted = weighted, folds = foldid,
    lambda = cv$lambda * sum(w), mean = unname(cv$cvm), se = unname(cv$cvsd),
    lambda_min = cv$lambda.min * sum(w), lambda_1se = cv$lambda.1se * sum(w)
  )
}

cases <- list(run("cox", "deviance"), run("squared", "mse", foldid = pairs))
for (weighted in c(FALSE, TRUE)) {
  for (measure in c("mse", "mae", "deviance")) {
    cases <- c(cases, list(run("squared", measure, weighted)))
  }
  for (measure in c("deviance", "class", "auc", "mse", "mae")) {
    cases <- c(cases, list(run("logistic", measure, weighted)))
  }
  cases <- c(cases, list(run("cox", "concordance", weighted)))
}

cat(jsonlite::toJSON(
  list(
    glmnet = as.character(packageVersion("glmnet")),
    x = x, y = y, event = event, weights = weights, cases = cases
  ),
  auto_unbox = TRUE, digits = I(12)
), "\n", sep = "")
