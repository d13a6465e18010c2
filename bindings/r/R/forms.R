# Unpacks the containers that R users hold their data in, and refuses the rest by name.

refuse <- function(...) stop(..., call. = FALSE)

wrong_form <- function(value, name, forms) {
  kind <- if (is.object(value)) setdiff(c(class(value), typeof(value)), "AsIs")[1] else typeof(value)
  refuse(name, " is of the class ", kind, ", but must be ", forms)
}

prefixed <- function(name, parts) {
  names(parts) <- paste0(name, ifelse(names(parts) == "", "", "."), names(parts))
  parts
}

# Dates and durations would be fitted in whatever unit they are stored in, and integer64 as its bits.
refuse_disguised <- function(value, name) {
  if (!is.object(value)) return()
  if (inherits(value, c("Date", "POSIXt", "difftime", "Period", "Duration", "Interval"))) {
    refuse(name, ' holds dates or durations; give numbers in one unit, as in as.numeric(end - start, units = "days")')
  }
  if (inherits(value, "integer64")) refuse(name, " is of the class integer64; use as.numeric or as.character on it")
}

is_amount <- function(value) (is.numeric(value) || is.logical(value)) && !inherits(value, c("integer64", "Surv"))

numbers <- function(value, name) {
  if (is.null(value)) return(NULL)
  refuse_disguised(value, name)
  if (!is_amount(value)) wrong_form(value, name, "numeric")
  if (length(value) == 0) refuse(name, " is empty, but must be numeric")
  value
}

word <- function(value, name) {
  if (is.null(value)) return(NULL)
  if (!(is.character(value) || is.factor(value)) || length(value) != 1 || is.na(value)) refuse(name, " must be a word")
  as.character(value)
}

switch_of <- function(value, name) {
  if (is.null(value)) return(NULL)
  if (!is_amount(value) || length(value) != 1 || !value %in% 0:1) refuse(name, " must be TRUE or FALSE")
  value == 1
}

# Bioconductor's and Matrix's tables become those of base R. A sparse matrix stays.
plain <- function(value) {
  if (!isS4(value) || methods::is(value, "sparseMatrix")) return(value)
  if (methods::is(value, "DataFrame")) return(S4Vectors::as.data.frame(value, optional = TRUE))
  if (methods::is(value, "Matrix")) return(methods::as(value, "matrix"))
  if (methods::is(value, "DelayedMatrix")) return(DelayedArray::as.matrix(value))
  if (methods::is(value, "Rle")) return(S4Vectors::decode(value))
  value
}

row_names <- function(value) {
  if (!is.data.frame(value)) return(if (length(dim(value)) < 2) names(value) else rownames(value))
  if (.row_names_info(value) > 0) rownames(value)
}

# One value for each sample, named as its rows are. A table of one column counts as that column.
column_of <- function(value, name) {
  value <- plain(value)
  if (length(dim(value)) > 1) {
    if (any(dim(value)[-1] != 1)) {
      refuse(name, " has the dimensions ", paste(dim(value), collapse = " x "), ", but must have one column")
    }
    rows <- row_names(value)
    value <- if (is.data.frame(value)) column_of(value[[1]], name) else drop(value)
    if (!is.null(rows)) names(value) <- rows
  }
  if (!is.atomic(value) && !inherits(value, "POSIXlt")) wrong_form(value, name, "a vector")
  value
}

labels_of <- function(value, name) {
  if (inherits(value, "integer64")) refuse_disguised(value, name)
  value <- as.character(value)
  if (anyNA(value)) refuse(name, " has a missing value; give each sample a label")
  value
}

# Describes a vector of the samples, with its labels, by which the command checks the order.
vector_request <- function(value, key, name = key, read = numbers) {
  if (is.null(value)) return(NULL)
  value <- column_of(value, name)
  prefixed(key, list(read(value, name), rows = names(value)))
}

matrix_request <- function(value, key, name = key) {
  if (methods::is(value, "sparseMatrix")) {
    value <- methods::as(methods::as(methods::as(value, "dMatrix"), "generalMatrix"), "CsparseMatrix")
    return(prefixed(key, list(value@x, starts = value@p, indices = value@i, shape = dim(value))))
  }
  prefixed(key, list(numbers(value, name), shape = dim(value)))
}

# A method's dots would otherwise swallow a misspelt argument.
refuse_unused <- function(...) {
  if (...length() == 0) return()
  given <- names(match.call(expand.dots = FALSE)$...)
  named <- given[given != ""]
  refuse("unused argument ", if (length(named) > 0) toString(named) else "without a name",
         if ("lambda" %in% given) "; name a fit with s")
}
