# Turns the forms that R users hold their data in into the vectors of a request.

refuse <- function(...) stop(..., call. = FALSE)

prefixed <- function(name, parts) stats::setNames(parts, sub("[.]$", "", paste0(name, ".", names(parts))))

numbers <- function(value, name) {
  if (is.null(value)) return(NULL)
  if (!(is.numeric(value) || is.logical(value)) || length(value) == 0) refuse(name, " must be numeric")
  value
}

labels_of <- function(value, name) {
  if (anyNA(value)) refuse(name, " has a missing value; give each sample a label")
  if (!is.null(value)) as.character(value)
}

# Factors and texts become indicators of all their levels but the first, given as `levels` for new data.
as_columns <- function(frame, name, levels = NULL) {
  frame <- as.data.frame(frame, optional = is.list(frame))
  coded <- !vapply(frame, function(column) is.numeric(column) || is.logical(column), TRUE)
  if (!any(coded)) return(as.matrix(frame))
  indicators <- lapply(names(frame)[coded], function(column) {
    values <- frame[[column]]
    known <- if (is.null(levels)) levels(factor(values)) else levels[[column]]
    if (is.null(levels) && length(known) == length(values) && length(values) > 2) {
      refuse("the column ", column, " of ", name, " has another text in every row; leave out ids")
    }
    unknown <- setdiff(as.character(values), c(known, NA))
    if (!is.null(known) && length(unknown) > 0) refuse(column, " is ", unknown[1], ", which the fit never saw")
    columns <- outer(as.character(values), known[-1], "==") + 0
    structure(columns, dimnames = list(NULL, paste0(column, "=", known[-1])[seq_len(ncol(columns))]), known = known)
  })
  known <- stats::setNames(lapply(indicators, attr, "known"), names(frame)[coded])
  structure(do.call(cbind, c(list(as.matrix(frame[!coded])), indicators)), known = known)
}

matrix_request <- function(value, name) {
  if (is.null(value)) return(list())
  if (methods::is(value, "sparseMatrix")) {
    value <- methods::as(methods::as(methods::as(value, "dMatrix"), "generalMatrix"), "CsparseMatrix")
    parts <- list(value@x, starts = value@p, indices = value@i)
  } else {
    value <- as.matrix(value)
    parts <- list(numbers(value, name))
  }
  prefixed(name, c(parts, list(shape = dim(value), names = colnames(value))))
}

# The levels of the factors come back as an attribute.
sample_request <- function(x, offset, covariates, strata, levels = NULL) {
  if (is.data.frame(x)) x <- as_columns(x, "x", levels$x)
  if (!is.null(covariates)) covariates <- as_columns(covariates, "covariates", levels$covariates)
  request <- c(
    matrix_request(x, "x"), matrix_request(covariates, "covariates"),
    list(offset = numbers(offset, "offset"), strata = labels_of(strata, "strata"))
  )
  structure(request, known = list(x = attr(x, "known"), covariates = attr(covariates, "known")))
}

losses <- c(gaussian = "squared", binomial = "logistic", poisson = "poisson", cox = "cox")

family_of <- function(y, family) {
  if (is.function(family)) family <- family()
  if (inherits(family, "family")) {
    if (!family$link %in% c(gaussian = "identity", binomial = "logit", poisson = "log")[family$family]) {
      refuse("family has the link ", family$link, "; only gaussian, binomial and poisson with their usual links fit")
    }
    family <- family$family
  }
  if (is.null(family)) family <- if (NCOL(y) == 2) "cox" else if (is.numeric(y)) "gaussian" else "binomial"
  if (length(family) != 1 || !family %in% names(losses)) refuse("family must be one of ", toString(names(losses)))
  family
}

outcome_request <- function(y, family) {
  if (anyNA(y)) refuse("y has a missing value; leave out those samples")
  if (family == "cox") {
    if (NCOL(y) != 2 || inherits(y, "Surv") && attr(y, "type") != "right") {
      refuse("y must be Surv(time, event), censored on the right, or those two columns")
    }
    y <- numbers(if (inherits(y, "Surv")) unclass(y) else as.matrix(y), "y")
    if (all(c("time", "status") %in% colnames(y))) y <- y[, c("time", "status")]
    return(list(y = y[, 1], event = y[, 2]))
  }
  if (NCOL(y) != 1) refuse("y must have one column for the family ", family)
  if (is.data.frame(y)) y <- y[[1]]
  if (family != "binomial") return(list(y = numbers(y, "y")))
  y <- factor(y)
  if (nlevels(y) != 2) refuse("y has ", nlevels(y), " classes, but the family binomial needs two")
  list(y = as.integer(y) - 1, classes = levels(y))
}

# Whole numbers are positions from 1, unless the features have such names.
graph_request <- function(graph, features) {
  if (is.null(graph)) return(list())
  if (is.character(graph) && length(graph) == 1) {
    return(list(graph = if (graph == "chain" || startsWith(graph, "grid:")) graph else absolute(graph)))
  }
  if (inherits(graph, "igraph")) {
    ends <- igraph::as_edgelist(graph, names = FALSE)
    scores <- c(igraph::edge_attr(graph)[intersect(c("weight", "score"), igraph::edge_attr_names(graph))], list(NULL))
    parts <- list(nodes = labels_of(igraph::vertex_attr(graph, "name"), "graph"), size = igraph::vcount(graph))
    return(edge_request(ends[, 1], ends[, 2], scores[[1]], parts))
  }
  if (is_adjacency(graph)) {
    entries <- methods::as(methods::as(Matrix::drop0(graph), "dMatrix"), "TsparseMatrix")
    return(edge_request(entries@i + 1, entries@j + 1, entries@x, list(nodes = colnames(graph), size = ncol(graph))))
  }
  listed_edges(as.data.frame(graph), features)
}

# A list of two or three edges may be square too.
is_adjacency <- function(graph) {
  if (!(methods::is(graph, "Matrix") || is.matrix(graph) && !is.character(graph)) || nrow(graph) != ncol(graph)) {
    return(FALSE)
  }
  !is.matrix(graph) || nrow(graph) > 3 || isSymmetric(graph)
}

listed_edges <- function(edges, features) {
  if (ncol(edges) < 2 || anyNA(edges[1:2])) refuse("each edge of graph needs its two ends, and may have a score")
  others <- edges[-(1:2)]
  scores <- c(Filter(is.numeric, others[ncol(others) == 1 | names(others) %in% c("score", "weight")]), list(NULL))[[1]]
  if (is.numeric(edges[[1]]) && is.numeric(edges[[2]])) {
    if (any(edges[1:2] != round(edges[1:2]))) refuse("the ends of the edges of graph must be names or whole numbers")
    if (is.null(features) || !all(grepl("^[0-9]+$", features))) return(edge_request(edges[[1]], edges[[2]], scores))
    edges[1:2] <- lapply(edges[1:2], sprintf, fmt = "%.0f")
  }
  ends <- lapply(edges[1:2], as.character)
  nodes <- unique(unlist(ends, use.names = FALSE))
  edge_request(match(ends[[1]], nodes), match(ends[[2]], nodes), scores, list(nodes = nodes))
}

edge_request <- function(from, to, scores, more = list()) {
  prefixed("graph", c(list(from = from - 1, to = to - 1, scores = if (length(scores)) numbers(scores, "graph")), more))
}
