# Run cv.glmnet with alpha = 0.5 without each outer fold, and predict every
# sample at its lambda.min. Its own ten folds keep groups whole.

setwd(commandArgs(trailingOnly = TRUE))
source("scripts/exchange.R")
need("glmnet")

folds <- doubles("folds")
groups <- doubles("groups")
if (length(groups) == 0) groups <- seq_len(n)
family <- c(squared = "gaussian", logistic = "binomial", cox = "cox")[[request$method]]
outcome <- if (family == "cox") cbind(time = y, status = doubles("event")) else cbind(y)
# glmnet refuses a time of 0, and only the order of the times matters.
if (family == "cox") outcome[, "time"] <- rank(y, ties.method = "min")

predict_without <- function(fold) {
  training <- folds != fold
  labels <- unique(groups[training])
  dealt <- sample(rep_len(seq_len(10), length(labels)))
  validate <- function(...) {
    glmnet::cv.glmnet(
      x[training, ], outcome[training, ],
      family = family, alpha = 0.5, foldid = dealt[match(groups[training], labels)], ...
    )
  }
  # The second half of a default Cox path can take glmnet an hour. It is left out
  # where the first half has its best lambda well before its end.
  fit <- if (family == "cox") validate(nlambda = 50, lambda.min.ratio = 0.01^(49 / 99))
  if (is.null(fit) || which.min(fit$cvm) > 40) fit <- validate()
  eta <- predict(fit, x, s = "lambda.min")[, 1]
  # As in every deviance of glmnet's, probabilities stay 1e-5 away from 0 and 1.
  if (family == "binomial") pmin(pmax(eta, qlogis(1e-5)), -qlogis(1e-5)) else eta
}

set.seed(1)
timed <- best(function() vapply(seq_len(max(folds)), predict_without, numeric(n)))
answer(timed$seconds, "glmnet", timed$found)
