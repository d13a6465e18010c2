# Records glmnet's multinomial lasso on the simulated data of classes.json, and its
# cross-validation on fixed folds: Rscript classes.R > classes_glmnet.json
data <- jsonlite::fromJSON("classes.json")
x <- matrix(data$x, ncol = 12, byrow = TRUE)
n <- nrow(x)
lambda <- c(8, 4, 2, 1, 0.5)
record <- function(y) {
  arguments <- list(x, y, family = "multinomial", lambda = lambda / n, standardize = FALSE, thresh = 1e-14, maxit = 1e7)
  fit <- do.call(glmnet::glmnet, arguments)
  objective <- sapply(seq_along(lambda), function(l) {
    p <- predict(fit, x, type = "response")[, , l]
    -sum(log(p[cbind(seq_len(n), y + 1)])) + lambda[l] * sum(sapply(fit$beta, function(b) sum(abs(b[, l]))))
  })
  measures <- sapply(c("deviance", "class", "mse", "mae"), simplify = FALSE, function(measure) {
    do.call(glmnet::cv.glmnet, c(arguments, list(foldid = (seq_len(n) - 1) %% 5 + 1, type.measure = measure)))$cvm
  })
  list(objective = objective, measures = measures)
}
cat(jsonlite::toJSON(list(lambda = lambda, fits = lapply(data$y, record)), digits = NA), "\n", sep = "")
