# Fits a study of test_agreement.py in the working folder, and prints what came of it.
library(saifuse)

x <- read.csv("x.csv", row.names = 1)
y <- read.csv("y.csv", row.names = 1)
parts <- switch(commandArgs(trailingOnly = TRUE),
  squared = list(y = y["amount"], covariates = y[c("age", "site")], weights = y$w),
  logistic = list(y = y$status),
  cox = list(y = survival::Surv(y$time, y$event), strata = y$arm),
  noise = list(y = y$noise)
)
warned <- character()
fit <- withCallingHandlers(
  do.call(cv.saifuse, c(list(x, graph = read.csv("edges.csv"), nested = TRUE), parts)),
  warning = function(condition) {
    warned <<- c(warned, conditionMessage(condition))
    invokeRestart("muffleWarning")
  }
)
write_saifuse(fit, "r.json")
same <- vapply(c("go/model.json", "python.json"), function(file) identical(coef(read_saifuse(file)), coef(fit)), TRUE)
cat(jsonlite::toJSON(list(finding = fit$finding, warnings = warned, same_coefficients = all(same)), auto_unbox = TRUE))
