# With a column for each signal, the first is sent as y.
signals_request <- function(y) {
  if (!is.matrix(y)) refuse("y must be a matrix or a data frame, with a column for each signal")
  labels <- if (is.null(colnames(y))) as.character(seq_len(ncol(y))) else colnames(y)
  if (anyDuplicated(labels)) refuse("two columns of y have the same name; rename one")
  others <- lapply(seq_len(ncol(y))[-1], function(k) y[, k])
  c(
    list(y = y[, 1], y.name = labels[1], y.rows = rownames(y), signals.names = if (ncol(y) > 1) labels[-1]),
    stats::setNames(others, sprintf("signals.%d", seq_along(others)))
  )
}

# Weights, exposures or trials, which are shaped as one signal. With nodes, one number serves for so many.
sizes_request <- function(sizes, name, shape, nodes = 1) {
  sizes <- numbers(plain(sizes), name)
  if (length(sizes) == 1 && nodes > 1) sizes <- rep(as.vector(sizes), nodes)
  if (!is.null(shape) && !is.null(dim(sizes)) && !identical(dim(sizes), shape)) {
    refuse(name, " has the dimensions ", toString(dim(sizes)), ", but y has ", toString(shape))
  }
  prefixed(name, list(sizes, rows = if (is.null(shape)) row_names(sizes)))
}

# The names V1 and X1 are those that R gives to the columns of a picture that was read as a table.
warn_of_columns <- function(y, shape) {
  if (length(shape) == 2 && !all(grepl("^[VX]?[0-9]+$", colnames(y)))) {
    warning(
      "y has named columns, but is fitted as one picture, in which each column touches the next. ",
      "Give by.column = TRUE for a signal in each column, or FALSE if it is a picture.",
      call. = FALSE
    )
  }
}

# Nodes without names go by their indices.
segments_of <- function(reply, named) {
  if (is.null(reply[["table.columns"]])) return(NULL)
  table <- table_of(reply)
  for (name in intersect(c("members", "outliers"), names(table))) {
    if (!named) table[[name]] <- I(lapply(table[[name]], as.integer))
  }
  list(table = table)
}

figures_of <- function(reply) {
  columns <- c("lambda", "segments", "objective", "gap")
  stats::setNames(reply[paste0("path.", columns)], columns)
}

signal_terms <- c(
  x = "y", `max-segments` = "max.segments", position = "position", exposure = "exposure", trials = "trials"
)

# The fit of an image is written to a file, whose name takes the place of the values.
denoise_image <- function(y, file, request) {
  if (is.null(file)) refuse("the fit of an image is written to a file; name that in file")
  path <- absolute(file)
  if (path %in% c(image_paths(y, "y"), request[["mask"]])) refuse("file is one of the inputs; name another")
  reply <- call_server("denoise", c(image_request(y, "y"), request, list(path = path)), signal_terms)
  c(list(values = reply[["map.files"]]), figures_of(reply), segments_of(reply, TRUE))
}

# The fits that the call named, in its order, and shaped as y.
denoised <- function(reply, y, lambda, signals) {
  count <- length(reply[["path.lambda"]]) / signals
  at <- if (is.null(lambda)) 1 else match(lambda, reply[["path.lambda"]])
  places <- as.vector(outer((seq_len(signals) - 1) * count, at, "+"))
  fits <- matrix(reply[["values"]], length(y) / signals, dimnames = list(names(y), NULL))[, places, drop = FALSE]
  if (length(at) == 1) {
    y[] <- fits
    fits <- y
  } else if (is.array(y)) {
    dim(fits) <- c(dim(y), length(at))
  }
  c(list(values = fits), lapply(figures_of(reply), `[`, places))
}

denoise <- function(y, graph = NULL, lambda = NULL, gamma = 0, weights = NULL, edge.weights = "unit", parts = NULL,
                    thresh = 1e-9, threads = NULL, segments = FALSE, max.segments = NULL, position = NULL,
                    by.column = is.data.frame(y), family = "gaussian", exposure = NULL, trials = NULL,
                    mask = NULL, surface = NULL, resample = FALSE, file = NULL) {
  options <- function(shape, nodes = 1) {
    c(
      graph_request(graph), vector_request(parts, "parts", read = labels_of), vector_request(position, "position"),
      sizes_request(weights, "weights", shape), sizes_request(exposure, "exposure", shape, nodes),
      sizes_request(trials, "trials", shape, nodes), image_options(mask, surface = surface, resample = resample),
      list(
        lambda = numbers(lambda, "lambda"), gamma = numbers(gamma, "gamma"), threads = numbers(threads, "threads"),
        `edge-weights` = word(edge.weights, "edge.weights"), tol = numbers(thresh, "thresh"),
        loss = losses[[family_of(y, family)]], segments = switch_of(segments, "segments"),
        `max-segments` = numbers(max.segments, "max.segments")
      )
    )
  }
  if (is_image(y)) return(denoise_image(y, file, options(NULL)))
  if (!is.null(file)) refuse("file is for the fit of an image; leave it out")
  y <- plain(y)
  several <- isTRUE(switch_of(by.column, "by.column"))
  if (is.data.frame(y)) {
    Map(numbers, y, sprintf('the column "%s" of y', names(y)))
    y <- as.matrix(y)
  }
  y <- numbers(y, "y")
  flat <- length(y) == NROW(y)
  several <- several || (!flat && length(c(parts, position)) > 0)
  shape <- if (!flat && !several) dim(y)
  # R lays an array out by columns, so its sides are sent from the last to the first.
  request <- list(y = y, y.rows = if (flat) row_names(y), shape = rev(dim(y)), shape.reversed = TRUE)
  if (several) request <- signals_request(y)
  if (missing(by.column) && is.null(graph)) warn_of_columns(y, shape)
  reply <- call_server("denoise", c(request, options(shape, length(request[["y"]]))), signal_terms)
  c(denoised(reply, y, lambda, if (several) ncol(y) else 1), segments_of(reply, !is.null(request[["y.rows"]])))
}
