# Time cv.glmnet, with its defaults, on a logistic lasso or elastic net.

setwd(commandArgs(trailingOnly = TRUE))
source("scripts/exchange.R")
need("glmnet")

set.seed(1)
timed <- best(function() glmnet::cv.glmnet(x, y, family = "binomial", alpha = request$l1_share))
answer(timed$seconds, "glmnet")
