denoise <- function(y, graph = NULL, lambda = NULL, gamma = 0, weights = NULL, edge.weights = "unit", parts = NULL,
                    thresh = 1e-9, threads = NULL) {
  if (identical(graph, "chain")) graph <- NULL
  figures <- list(y = y, lambda = lambda, gamma = gamma, weights = weights, threads = threads)
  reply <- call_server("denoise", c(
    Map(numbers, figures, names(figures)), graph_request(graph, names(y)),
    list(
      x.names = names(y), shape = if (is.null(graph)) rev(dim(y)), parts = labels_of(parts, "parts"),
      edge_weights = labels_of(edge.weights, "edge.weights"), tolerance = numbers(thresh, "thresh")
    )
  ))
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
