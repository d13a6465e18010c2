# Turns the samples and their outcomes into the vectors of a request.

# Returns x with a row for each sample, and the table about the samples that came with it.
unpack_features <- function(x, name) {
  about <- NULL
  if (isS4(x) && methods::is(x, "ExpressionSet")) {
    about <- Biobase::pData(x)
    x <- t(Biobase::exprs(x))
  } else if (isS4(x) && methods::is(x, "SummarizedExperiment")) {
    if (length(SummarizedExperiment::assays(x)) != 1) {
      refuse(name, " must have one assay, but has ", length(SummarizedExperiment::assays(x)),
             '; choose it, as in assays(x) <- assays(x)["logcounts"]')
    }
    about <- as.list(SummarizedExperiment::colData(x)@listData)
    x <- Matrix::t(plain(SummarizedExperiment::assay(x)))
  }
  x <- plain(x)
  if (is.atomic(x) && length(dim(x)) < 2) x <- as.matrix(numbers(x, name))
  if (length(dim(x)) > 2) refuse_array(x, name)
  if (length(dim(x)) != 2 || !(is.atomic(x) || is.data.frame(x) || methods::is(x, "sparseMatrix"))) {
    wrong_form(x, name, "a matrix, a data frame, a sparse matrix, an ExpressionSet or a SummarizedExperiment")
  }
  if (is.character(x)) refuse(name, " is a matrix of texts, but must be numeric; a data frame may mix the two")
  list(values = x, about = Filter(function(column) is.character(column) || is.factor(column), as.list(about)))
}

# Tells the factors and texts of a frame from its numbers, and refuses any other column.
coded_columns <- function(frame, name) {
  coded <- !vapply(frame, is_amount, TRUE)
  for (j in which(coded)) {
    place <- paste("the column", names(frame)[j], "of", name)
    refuse_disguised(frame[[j]], place)
    if (!(is.factor(frame[[j]]) || is.character(frame[[j]])) || NCOL(frame[[j]]) != 1) {
      wrong_form(frame[[j]], place, "numbers, a factor or texts")
    }
  }
  coded
}

# The levels of a column that is fitted as a category. Ids are none, nor are measurements that became text.
levels_to_fit <- function(values, place) {
  known <- levels(factor(values))
  amounts <- suppressWarnings(as.numeric(sub(",", ".", known, fixed = TRUE)))
  words <- known[is.na(amounts)]
  if (length(known) > 2 * length(words) && (length(words) > 0 || any(amounts != round(amounts)))) {
    what <- paste0(place, " holds numbers as texts", if (length(words) > 0) paste0(', and also "', words[1], '"'))
    if (!is.factor(values)) refuse(what, "; use as.numeric on it, or factor if it is a category")
    if (length(known) > most_numbered_levels) warning(what, ", so each value has an effect of its own", call. = FALSE)
  }
  if (length(known) == length(values) && length(values) > 2) {
    refuse(place, " has another text in every row; leave out ids")
  }
  known
}

# A factor of more numbers than this is more likely a measurement than a scale of grades or doses.
most_numbered_levels <- 10

# Spells values as the fit's levels are, since R writes 1e5 and 100000L differently.
as_levels <- function(values, known) {
  texts <- as.character(values)
  amounts <- function(labels) suppressWarnings(as.numeric(labels))
  places <- match(amounts(texts), amounts(known), incomparables = NA)
  ifelse(texts %in% known | is.na(places), texts, known[places])
}

refuse_unseen <- function(values, column, known) {
  unknown <- setdiff(as.character(values), c(known, NA))
  if (length(unknown) > 0) refuse(column, " is ", unknown[1], ", which the fit never saw")
}

# A frame's numbers, followed by indicators of all the levels but the first of each category. For new data, `levels`
# has those of the fit. The attribute `columns` gives the place in the frame that each column came from.
as_columns <- function(frame, name, levels = NULL) {
  frame <- as.data.frame(frame, optional = TRUE)
  coded <- coded_columns(frame, name) | names(frame) %in% names(levels)
  if (!any(coded)) return(as.matrix(frame))
  for (column in intersect(names(frame), names(levels))) frame[[column]] <- as_levels(frame[[column]], levels[[column]])
  known <- Map(function(values, column) {
    if (is.null(levels)) return(levels_to_fit(values, paste("the column", column, "of", name)))
    if (!is.null(levels[[column]])) refuse_unseen(values, column, levels[[column]])
    levels[[column]]
  }, frame[coded], names(frame)[coded])
  indicators <- Map(function(values, column, kept) {
    columns <- outer(as.character(values), as.character(kept[-1]), "==") + 0
    structure(columns, dimnames = list(NULL, sprintf("%s=%s", column, kept[-1])))
  }, frame[coded], names(frame)[coded], known)
  columns <- c(rep(which(!coded), vapply(frame[!coded], NCOL, 1)), rep(which(coded), vapply(indicators, ncol, 1)))
  values <- do.call(cbind, c(list(as.matrix(frame[!coded])), unname(indicators)))
  structure(values, known = known, columns = unname(columns))
}

# A model from before the levels were saved has only its indicators, and so lacks the first level's name.
levels_from_indicators <- function(frame, fitted) {
  found <- Map(function(values, column) {
    others <- substring(fitted[startsWith(fitted, paste0(column, "="))], nchar(column) + 2)
    if (length(others) > 0) c(setdiff(as.character(values), c(others, NA))[1], others)
  }, frame, names(frame))
  Filter(Negate(is.null), found)
}

# New data may have further columns of any class, but a feature must be numeric.
used_columns <- function(frame, categories, features) {
  other <- !vapply(frame, is_amount, TRUE) & !names(frame) %in% categories
  for (name in intersect(names(frame)[other], features)) numbers(frame[[name]], paste("the column", name, "of newx"))
  if (any(other)) frame[!other] else frame
}

features_request <- function(x, name, object) {
  if (is_image(x)) return(image_features_request(x, name))
  x <- unpack_features(x, name)
  values <- x$values
  rows <- row_names(values)
  if (is.data.frame(values)) {
    values <- as.data.frame(values, optional = TRUE)
    levels <- object$levels$x
    if (!is.null(object) && is.null(levels)) {
      levels <- c(list(), levels_from_indicators(Filter(Negate(is_amount), values), features_of(object)))
    }
    if (!is.null(object)) values <- used_columns(values, names(levels), features_of(object))
    values <- as_columns(values, name, levels)
  }
  about <- lapply(x$about, function(column) replace(as.character(column), is.na(column), ""))
  known <- attr(values, "known")
  c(
    matrix_request(values, "x", name),
    list(x.names = colnames(values), x.rows = rows),
    if (is.null(object) && !is.null(known)) list(x.columns = attr(values, "columns"), x.width = ncol(x$values)),
    if (length(about) > 0) prefixed("annotations", c(list(names = names(about)), numbered(about))),
    if (is.null(object) && length(known) > 0) prefixed("keep.levels", known)
  )
}

numbered <- function(columns) stats::setNames(columns, seq_along(columns))

covariates_request <- function(covariates, count, object) {
  if (is.null(covariates)) return(NULL)
  frame <- plain(covariates)
  if (methods::is(frame, "sparseMatrix")) frame <- as.matrix(frame)
  refuse_disguised(frame, "covariates")
  if (!(is.atomic(frame) || is.list(frame)) || length(dim(frame)) > 2) {
    wrong_form(frame, "covariates", "a data frame, a matrix or a vector")
  }
  rows <- if (is.data.frame(frame) || is.atomic(frame)) row_names(frame) else listed_rows(frame)
  heights <- if (is.list(frame)) vapply(frame, NROW, 1) else NROW(frame)
  if (any(heights != count)) refuse("covariates has ", heights[heights != count][1], " rows for ", count, " samples")
  if (is.table(frame)) frame <- if (is.matrix(frame)) unclass(frame) else as.vector(frame)
  c(covariate_columns(covariate_frame(frame, object), object), list(covariates.rows = rows))
}

# The labels of the samples in a list of columns.
listed_rows <- function(columns) {
  rows <- unique(Filter(Negate(is.null), lapply(columns, row_names)))
  if (length(rows) > 1) {
    warning("the columns of covariates are paired by position, but their names differ or are in another order",
            call. = FALSE)
  }
  if (length(rows) > 0) rows[[1]]
}

# A vector is called z1, as in Python. New columns without names take those of the fit.
covariate_frame <- function(columns, object) {
  frame <- as.data.frame(columns, optional = is.list(columns))
  if (is.list(columns) || !is.null(colnames(columns))) return(frame)
  fitted <- object$covariate.names
  if (length(fitted) == ncol(frame) && (ncol(frame) == 1 || length(object$categories) == 0)) {
    names(frame) <- fitted
  } else if (!is.matrix(columns)) { # a saved fit may know its vector as "frame"
    names(frame) <- if (any(grepl("^frame(=|$)", rownames(object$effects)))) "frame" else "z1"
  }
  frame
}

# The command makes the indicators, but for a model that has not saved its levels.
covariate_columns <- function(frame, object) {
  for (name in intersect(names(frame), object$covariate.names)) {
    known <- object$categories[[name]]
    if (!is.null(known)) {
      frame[[name]] <- as_levels(frame[[name]], known)
    } else if (!is_amount(frame[[name]])) {
      wrong_form(frame[[name]], paste("the column", name, "of covariates"), "numeric, as it was in the fit")
    }
  }
  coded <- coded_columns(frame, "covariates") | names(frame) %in% names(object$categories)
  if (!is.null(object) && length(object$categories) == 0 && any(coded)) {
    levels <- object$levels$covariates
    if (is.null(levels)) levels <- c(list(), levels_from_indicators(frame[coded], rownames(object$effects)))
    frame <- as.data.frame(as_columns(frame, "covariates", levels), optional = TRUE)
    coded <- rep(FALSE, ncol(frame))
  }
  amounts <- as.matrix(frame[!coded])
  request <- numbered(lapply(seq_len(ncol(amounts)), function(j) amounts[, j]))
  for (j in which(coded)) {
    key <- as.character(ncol(amounts) + sum(coded[seq_len(j)]))
    request[[key]] <- replace(as.character(frame[[j]]), is.na(frame[[j]]), "")
    if (is.null(object)) {
      place <- paste("the column", names(frame)[j], "of covariates")
      request[[paste0(key, ".levels")]] <- levels_to_fit(frame[[j]], place)
    } else if (!is.null(object$categories[[names(frame)[j]]])) {
      refuse_unseen(frame[[j]], names(frame)[j], object$categories[[names(frame)[j]]])
    }
  }
  prefixed("covariates", c(request, list(names = c(colnames(amounts), names(frame)[coded]))))
}

# All that is known of the samples but their outcomes. New samples come with the model, as `object`.
sample_request <- function(x, weights, offset, covariates, strata, groups = NULL, object = NULL) {
  request <- features_request(x, if (is.null(object)) "x" else "newx", object)
  c(
    request, covariates_request(covariates, request[["x.shape"]][1], object), vector_request(weights, "weights"),
    vector_request(offset, "offset", if (is.null(object)) "offset" else "newoffset"),
    vector_request(strata, "strata", read = labels_of), vector_request(groups, "groups", read = labels_of)
  )
}

# The rows of an x without names count as 1, 2, 3, if another part has those numbers in other places. So do
# those of any data frame among the given arguments, if x has.
with_counted_rows <- function(request, given = list()) {
  if (!is.null(request[["x.rows"]])) {
    counted <- as.character(seq_along(request[["x.rows"]]))
    frames <- names(Filter(function(part) is.data.frame(part) && nrow(part) == length(counted), given))
    for (part in intersect(frames, c("y", "weights", "offset", "covariates", "strata", "groups"))) {
      key <- paste0(part, ".rows")
      if (is.null(request[[key]]) && setequal(request[["x.rows"]], counted)) request[[key]] <- counted
    }
    return(request)
  }
  for (rows in request[setdiff(grep("[.]rows$", names(request), value = TRUE), "graph.rows")]) {
    counted <- as.character(seq_along(rows))
    if (!is.null(rows) && !identical(rows, counted) && setequal(rows, counted)) request[["x.rows"]] <- counted
  }
  request
}
