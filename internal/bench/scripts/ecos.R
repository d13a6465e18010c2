# Time ECOS on the fused lasso at one lambda, as a cone program. Building the
# program is not timed.
#
# The variables are the intercept and beta, a bound on each penalised absolute
# value, and those of the loss. ECOS minimises cost'v with h - Gv in the cones.

setwd(commandArgs(trailingOnly = TRUE))
source("scripts/exchange.R")
need("ECOSolveR")
need("Matrix")

entries <- function(i, j, values, rows, columns) {
  Matrix::sparseMatrix(i, j, x = rep_len(values, length(i)), dims = c(rows, columns))
}

edges <- matrix(doubles("edges"), nrow = 3)
sparse <- which(factors > 0)
m <- ncol(edges)
k <- m + length(sparse)
first <- 1 + p + k # the variables before those of the loss
width <- first + if (request$logistic) 3 * n else 1

terms <- entries(
  c(seq_len(m), seq_len(k)), c(2 + edges[1, ], 2 + edges[2, ], 1 + sparse),
  c(rep(1, m), rep(-1, k)), k, width
)
bounds <- entries(seq_len(k), 1 + p + seq_len(k), 1, k, width)
eta <- entries(rep(1:n, 1 + p), rep(1:(1 + p), each = n), cbind(1, x), n, width)
G <- rbind(terms - bounds, -terms - bounds)
h <- numeric(2 * k)
cost <- c(numeric(1 + p), request$lambdas * c(edges[3, ], factors[sparse]))

if (request$logistic) {
  # log(1 + exp(-margin)) <= z where exp(-z) <= u, exp(-margin - z) <= v and
  # u + v <= 1. The exponential cone holds (a, b, 1) where exp(a) <= b.
  block <- function(i) entries(1:n, first + (i - 1) * n + 1:n, 1, n, width)
  z <- block(1)
  u <- block(2)
  v <- block(3)
  cones <- rbind(z, (2 * y - 1) * eta + z, -u, -v, entries(integer(), integer(), 0, 2 * n, width))
  by_cone <- as.vector(matrix(1:(6 * n), nrow = 3, byrow = TRUE))
  G <- rbind(G, u + v, cones[by_cone, ])
  h <- c(h, rep(1, n), rep(c(0, 0, 1), 2 * n))
  cost <- c(cost, rep(1, n), numeric(2 * n))
  dims <- list(l = as.integer(2 * k + n), q = NULL, e = as.integer(2 * n))
} else {
  # |r|^2 / 2 <= q * s where |(q - s/2, r)| <= q + s/2. With s near |r|, the
  # cone's entries are of one size.
  s <- sqrt(sum((y - mean(y))^2))
  G <- rbind(G, entries(1:2, c(width, width), -1, 2, width), eta)
  h <- c(h, s / 2, -s / 2, y)
  cost <- c(cost, s)
  dims <- list(l = as.integer(2 * k), q = as.integer(2 + n), e = 0L)
}

control <- ECOSolveR::ecos.control(abstol = request$gap)
timed <- best(function() ECOSolveR::ECOS_csolve(cost, G, h, dims, control = control))
answer(timed$seconds, "ECOSolveR", timed$found$x[1:(1 + p)])
