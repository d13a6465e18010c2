# The family, and the outcomes.

losses <- c(gaussian = "squared", binomial = "logistic", multinomial = "multinomial", poisson = "poisson", cox = "cox")

# Returns a Surv, a matrix of two columns, or a vector.
unpack_outcome <- function(y) {
  y <- plain(y)
  if (is.data.frame(y) && ncol(y) == 1 && NCOL(y[[1]]) > 1) y <- y[[1]]
  if (inherits(y, "Surv")) return(y)
  headings <- sub("^status$", "event", tolower(colnames(y)))
  if (length(headings) == 3 && setequal(headings, c("start", "stop", "event"))) {
    intervals <- numbers(as.matrix(y), "y")[, match(c("start", "stop", "event"), headings), drop = FALSE]
    return(structure(intervals, type = "counting", class = "Surv"))
  }
  if (length(dim(y)) != 2 || ncol(y) != 2) return(column_of(y, "y"))
  if (is.data.frame(y)) for (j in 1:2) numbers(y[[j]], paste("the column", names(y)[j], "of y"))
  numbers(as.matrix(y), "y")
}

is_indicators <- function(y) all(y %in% 0:1) && all(rowSums(y) == 1)

family_by_form <- function(y) {
  if (inherits(y, "Surv")) return("cox")
  if (!is.matrix(y)) {
    refuse_disguised(y, "y")
    return(if (is.numeric(y)) "gaussian" else if (length(unique(y)) > 2) "multinomial" else "binomial")
  }
  if (any(tolower(colnames(y)) == "time")) return("cox")
  if (is_indicators(y)) return("binomial")
  if (all(y %in% 0:1) || length(unique(rowSums(y))) == 1) {
    refuse("the two columns of y look like counts or classes; give their family, or Surv(time, event)")
  }
  if (!any(grepl("time|status|event|surv|death|dead|cens", colnames(y), ignore.case = TRUE))) {
    warning('the two columns of y are taken for a time and an event. If they are, give family = "cox"; ',
            'if they count failures and successes, family = "binomial"; ',
            "if they are two outcomes, fit each alone", call. = FALSE)
  }
  "cox"
}

family_of <- function(y, family) {
  if (is.function(family)) family <- family()
  if (inherits(family, "family")) {
    if (!family$link %in% c(gaussian = "identity", binomial = "logit", poisson = "log")[family$family]) {
      refuse("family has the link ", family$link, "; only gaussian, binomial and poisson with their usual links fit")
    }
    family <- family$family
  }
  if (is.null(family)) family <- family_by_form(y)
  if (length(family) != 1 || !family %in% names(losses)) refuse("family must be one of ", toString(names(losses)))
  as.character(family)
}

# Makes the positive class the second, whose log odds are fitted.
with_positive <- function(y, positive, family) {
  if (family != "binomial") refuse("positive needs the family binomial")
  classes <- if (is.matrix(y)) colnames(y) else levels(factor(y))
  if (length(positive) != 1 || !as.character(positive) %in% classes) {
    refuse("positive must be one of the classes of y: ", toString(classes, width = 60))
  }
  if (as.character(positive) != classes[1]) return(y)
  if (is.matrix(y)) y[, 2:1, drop = FALSE] else factor(y, rev(classes))
}

# The strata that glmnet's stratifySurv attaches to y, or else the given ones.
strata_of <- function(y, strata) {
  attached <- attr(y, "strata")
  if (is.null(attached)) return(strata)
  if (!is.null(strata) && !identical(as.character(strata), as.character(attached))) {
    refuse("y carries strata of its own, so leave out strata")
  }
  attached
}

# New outcomes come with the classes of the fit.
outcome_request <- function(y, family, classes = NULL, proportions = FALSE) {
  if (anyNA(y)) refuse("y has a missing value; leave out those samples")
  if (family == "cox") return(survival_request(y))
  if (is.matrix(y)) {
    if (family != "binomial" || inherits(y, "Surv")) refuse("y must have one column for the family ", family)
    if (proportions || !is_indicators(y)) return(list(y = successes_of(y), trials = rowSums(y), y.rows = rownames(y)))
    labels <- if (length(unique(colnames(y))) == 2 && all(colnames(y) != "")) colnames(y) else c("0", "1")
    y <- stats::setNames(factor(labels[1 + y[, 2]], labels), rownames(y))
  }
  labelled <- family %in% c("binomial", "multinomial")
  c(if (labelled) class_request(y, classes, family) else list(y = numbers(y, "y")), list(y.rows = names(y)))
}

# As in glmnet, the second column counts the successes, unless the names say that it is the first.
successes_of <- function(y) {
  named <- function(pattern, j) isTRUE(grepl(pattern, colnames(y)[j], ignore.case = TRUE))
  y[, if (named("^(n[._]?)?(succ|cases?$|events?$)", 1) || named("^(n[._]?)?(fail|controls?$)", 2)) 1 else 2]
}

survival_request <- function(y) {
  if (inherits(y, "Surv") && attr(y, "type") == "counting") {
    y <- unclass(y)
    return(list(start = y[, 1], y = y[, 2], event = y[, 3], y.rows = rownames(y)))
  }
  if (!is.matrix(y) || ncol(y) != 2 || inherits(y, "Surv") && attr(y, "type") != "right") {
    refuse("y must be Surv(time, event), censored on the right, those two columns, or Surv(start, stop, event)")
  }
  named <- !inherits(y, "Surv")
  y <- unclass(y)
  if (any(tolower(colnames(y)[1]) %in% c("status", "event"))) y <- y[, 2:1, drop = FALSE]
  list(y = y[, 1], event = y[, 2], event.name = if (named) colnames(y)[2], y.rows = rownames(y))
}

class_request <- function(y, classes, family) {
  refuse_disguised(y, "y")
  if (!is_amount(y) && !is.character(y) && !is.factor(y)) wrong_form(y, "y", "a factor, texts, numbers or logical")
  labels <- as_levels(labels_of(y, "y"), as.character(classes))
  if (!is.null(classes)) {
    refuse_unseen(labels, "y", classes)
    return(list(y = match(labels, classes) - 1))
  }
  classes <- levels(factor(y))
  if (length(classes) < 2 || length(classes) > 2 && family == "binomial") {
    refuse("y has ", length(classes), " classes, but the family binomial needs two, and multinomial two or more",
           if (family == "binomial" && is.numeric(y)) "; give proportions as cbind(failures, successes)")
  }
  type <- if (is.logical(y)) "boolean" else if (!is.numeric(y)) "text" else if (is.integer(y)) "integer" else "number"
  list(y = match(labels, classes) - 1, classes = classes, `keep.class-type` = type)
}
