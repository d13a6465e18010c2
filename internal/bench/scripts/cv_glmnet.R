# Time cv.glmnet, with its defaults, on a logistic lasso.

setwd(commandArgs(trailingOnly = TRUE))
source("scripts/exchange.R")
need("glmnet")

set.seed(1)
timed <- best(function() glmnet::cv.glmnet(x, y, family = "binomial"))
answer(timed$seconds, "glmnet")
