denoise <- function(y, graph = NULL, lambda = NULL, gamma = 0, weights = NULL, edge.weights = "unit", parts = NULL,
                    thresh = 1e-9, threads = NULL) {
  y <- numbers(plain(y), "y")
  weights <- numbers(plain(weights), "weights")
  flat <- length(y) == NROW(y)
  if (!flat && !is.null(dim(weights)) && !identical(dim(weights), dim(y))) {
    refuse("weights has the dimensions ", toString(dim(weights)), ", but y has ", toString(dim(y)))
  }
  # R lays an array out by columns, so its sides are sent from the last to the first.
  reply <- call_server("denoise", c(
    graph_request(graph), vector_request(parts, "parts", read = labels_of),
    list(
      y = y, y.rows = if (flat) row_names(y), shape = rev(dim(y)), shape.reversed = TRUE,
      weights = weights, weights.rows = if (flat) row_names(weights), lambda = numbers(lambda, "lambda"),
      gamma = numbers(gamma, "gamma"), threads = numbers(threads, "threads"),
      `edge-weights` = word(edge.weights, "edge.weights"), tol = numbers(thresh, "thresh")
    )
  ), c(x = "y"))
  at <- if (is.null(lambda)) 1 else match(lambda, reply[["path.lambda"]])
  fits <- matrix(reply[["values"]], length(y), dimnames = list(names(y), NULL))[, at, drop = FALSE]
  if (length(at) == 1) {
    y[] <- fits
    fits <- y
  } else if (is.array(y)) {
    dim(fits) <- c(dim(y), length(at))
  }
  columns <- c("lambda", "segments", "objective", "gap")
  c(list(values = fits), stats::setNames(lapply(reply[paste0("path.", columns)], `[`, at), columns))
}
