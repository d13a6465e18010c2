# Time a path from the R package.

setwd(commandArgs(trailingOnly = TRUE))
source("scripts/exchange.R")
need("saifuse")

edges <- t(matrix(doubles("edges"), nrow = 3))[, 1:2] + 1
timed <- best(function() saifuse::saifuse(x, y, edges, lambda = request$lambdas, gamma = factors[1], threads = 1))
answer(timed$seconds, "saifuse", rbind(timed$found$a0, as.matrix(timed$found$beta)))
