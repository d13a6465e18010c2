# Time glmnet on a lasso path.

setwd(commandArgs(trailingOnly = TRUE))
source("scripts/exchange.R")
need("glmnet")
if (request$sparse) x <- Matrix::Matrix(x, sparse = TRUE)
if (length(request$files) > 0) x <- methods::as(Matrix::readMM(request$files), "CsparseMatrix")
several <- request$method == "multinomial"

# glmnet divides the loss by n, and rescales the penalty factors to a mean of 1.
# Its ridge follows lambda, and is ours at one place.
fit <- function(...) {
  glmnet::glmnet(x, y,
    family = if (several) "multinomial" else if (request$logistic) "binomial" else "gaussian",
    lambda = request$lambdas * mean(factors) / n / request$l1_share, alpha = request$l1_share, penalty.factor = factors,
    intercept = request$intercept, standardize = FALSE, ...
  )
}
timed <- best(function() {
  if (request$threshold > 0) fit(thresh = request$threshold, maxit = 1e9) else fit()
})
fits <- if (several) do.call(rbind, stats::coef(timed$found)) else rbind(timed$found$a0, timed$found$beta)
answer(timed$seconds, "glmnet", as.matrix(fits))
