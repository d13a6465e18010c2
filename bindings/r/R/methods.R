# What a model offers.

# The places on the path that s names: by default the chosen fit, or else all.
places <- function(object, s) {
  if (is.null(s)) return(if (length(object$chosen)) object$chosen else seq_along(object$lambda))
  if (is.character(s)) {
    if (length(s) != 1 || !s %in% c("lambda.min", "lambda.1se") || is.null(object[[s]])) {
      refuse('s must be values of lambda, or after cv.saifuse "lambda.min" or "lambda.1se"')
    }
    s <- object[[s]]
  }
  vapply(numbers(s, "s"), function(value) {
    place <- which.min(abs(object$lambda - value))
    if (!isTRUE(abs(object$lambda[place] - value) <= 1e-5 * value)) {
      refuse("s is ", value, ", which is not on the path; fit it with lambda = ", value)
    }
    place
  }, 1L)
}

one_place <- function(object, s) {
  place <- places(object, s)
  if (length(place) != 1) refuse("s must name one of the ", length(object$lambda), " values of lambda")
  place
}

coef.saifuse <- function(object, s = NULL, ...) {
  refuse_unused(...)
  if (has_classes(object)) return(for_each_class(object, coef.saifuse, s))
  intercept <- if (object$family != "cox") matrix(object$a0, 1, dimnames = list("(Intercept)", NULL))
  unpenalized <- Matrix::Matrix(rbind(intercept, object$effects), sparse = TRUE, doDiag = FALSE)
  rbind(unpenalized, object$beta)[, places(object, s), drop = FALSE]
}

predict.saifuse <- function(object, newx, s = NULL,
                            type = c("link", "response", "class", "risk", "survival", "coefficients", "nonzero"),
                            newoffset = NULL, covariates = NULL, strata = NULL, times = NULL, ...) {
  refuse_unused(...)
  type <- match.arg(type)
  if (type == "class" && !object$family %in% c("binomial", "multinomial")) {
    refuse('type = "class" needs the family binomial or multinomial')
  }
  if ((type == "survival") == is.null(times)) refuse('type = "survival" and times go together')
  if (type %in% c("coefficients", "nonzero")) {
    if (!missing(newx) || length(c(newoffset, covariates, strata)) > 0) {
      warning('new samples have no effect on type = "', type, '"', call. = FALSE)
    }
    return(if (type == "nonzero") nonzero(object, s) else coef(object, s))
  }
  chosen <- if (type == "survival") one_place(object, s) else places(object, s)
  request <- new_sample_request(object, newx, NULL, newoffset, covariates, strata)
  request <- with_counted_rows(request, list(offset = newoffset, covariates = covariates, strata = strata))
  request <- c(request, list(type = type, times = numbers(times, "times")))
  at <- function(place) call_server("predict", c(request, list(index = place - 1)), new_terms)[["values"]]
  values <- each_warning_once(unlist(lapply(chosen, at)))
  rows <- if (is.data.frame(newx)) rownames(newx) else request[["x.rows"]]
  if (type == "survival") return(matrix(values, ncol = length(times), byrow = TRUE, dimnames = list(rows, times)))
  if (has_classes(object)) return(class_predictions(object, values, type, rows, colnames(object$a0)[chosen]))
  values <- matrix(values, ncol = length(chosen), dimnames = list(rows, names(object$a0)[chosen]))
  if (type == "class") values[] <- c(object$classnames, "0", "1")[1 + (values > 0)]
  values
}

# A model holds neither its samples nor its call, and the default methods would return NULL.
fitted.saifuse <- function(object, ...) refuse('fitted needs the samples; use predict(object, x, type = "response")')

residuals.saifuse <- function(object, ...) {
  refuse('residuals needs the samples; compare y with predict(object, x, type = "response")')
}

deviance.saifuse <- function(object, ...) {
  refuse("deviance needs the samples; use evaluate(object, x, y), or object$dev.ratio for the share explained")
}

update.saifuse <- function(object, ...) refuse("update needs the call, which a model does not keep; fit it again")

each_warning_once <- function(expression) {
  given <- character()
  withCallingHandlers(expression, warning = function(condition) {
    if (conditionMessage(condition) %in% given) invokeRestart("muffleWarning")
    given <<- c(given, conditionMessage(condition))
  })
}

new_terms <- c(x = "newx", offset = "newoffset")

new_sample_request <- function(object, newx, ...) {
  if (is.atomic(newx) && is.vector(newx) && !is_image(newx)) newx <- t(newx)
  request <- c(list(model = file_of(object)), sample_request(newx, ..., object = object))
  # A model of columns without names takes new ones in order.
  if (is_unnamed(object) && !isTRUE(object$named) && !"x1" %in% request[["x.names"]]) request[["x.names"]] <- NULL
  request
}

nonzero <- function(object, s) {
  if (has_classes(object)) return(for_each_class(object, nonzero, s))
  chosen <- places(object, s)
  stats::setNames(lapply(chosen, function(place) unname(which(object$beta[, place] != 0))), names(object$a0)[chosen])
}

evaluate <- function(object, newx, y, s = NULL, weights = NULL, newoffset = NULL, covariates = NULL, strata = NULL,
                     groups = NULL) {
  given <- list(y = y, weights = weights, offset = newoffset, covariates = covariates, strata = strata, groups = groups)
  y <- unpack_outcome(y)
  classes <- if (length(object$classnames) > 0) object$classnames else c("0", "1")
  request <- c(
    new_sample_request(object, newx, weights, newoffset, covariates, strata_of(y, strata), groups),
    outcome_request(y, object$family, classes, isTRUE(object$proportions)),
    list(index = one_place(object, s) - 1)
  )
  reply <- call_server("evaluate", with_counted_rows(request, given), new_terms)
  measures <- under("measures.", reply)
  measures <- data.frame(value = c(measures$value, numeric()), low = c(measures$low, numeric()),
                         high = c(measures$high, numeric()), row.names = measures$names)
  list(measures = measures, clusters = table_of(reply))
}

# A column of lists comes flat, with their lengths beside it.
table_of <- function(reply) {
  columns <- lapply(stats::setNames(nm = reply[["table.columns"]]), function(name) {
    values <- reply[[paste0("table.", name)]]
    sizes <- reply[[paste0("table.", name, ".lengths")]]
    if (is.null(sizes)) return(replace(values, is.na(values), NA))
    if (name == "modules") values <- as.integer(values)
    I(unname(split(values, factor(rep(seq_along(sizes), sizes), seq_along(sizes)))))
  })
  as.data.frame(columns)
}

clusters <- function(object, s = NULL) {
  table_of(call_server("clusters", list(model = file_of(object), index = one_place(object, s) - 1)))
}

modules <- function(object, s = NULL) {
  table_of(call_server("modules", list(model = file_of(object), index = one_place(object, s) - 1)))
}

report <- function(object, file, s = NULL) {
  index <- if (!is.null(s)) one_place(object, s) - 1
  call_server("report", list(model = file_of(object), index = index, path = absolute(file)))
  invisible(file)
}

print.saifuse <- function(x, digits = 4, ...) {
  cat("Graph fused lasso, family ", x$family, ", on ", length(features_of(x)), " features\n\n", sep = "")
  path <- data.frame(Modules = x$df, Nonzero = x$nzero, Dev = 100 * x$dev.ratio, Lambda = x$lambda, Gap = x$gap)
  print(stats::setNames(path, sub("Dev", "%Dev", names(path))), digits = digits, ...)
  invisible(x)
}

printed_rows <- 5

print.cv.saifuse <- function(x, digits = 4, ...) {
  writeLines(c(strwrap(x$finding), ""))
  found <- utils::head(clusters(x), printed_rows)
  if (nrow(found) > 0) {
    found$members <- vapply(found$members, toString, "", width = 40)
    shown <- intersect(c("class", "cluster", "sign", "size", "effect", "p_value", "members"), names(found))
    print(found[shown], digits = digits, row.names = FALSE)
    writeLines("")
  }
  at <- c(min = places(x, "lambda.min"), `1se` = places(x, "lambda.1se"))
  print(digits = digits, ..., x = data.frame(
    Lambda = x$lambda[at], Measure = x$cvm[at], SE = x$cvsd[at], Modules = x$df[at], Nonzero = x$nzero[at],
    row.names = names(at)
  ))
  invisible(x)
}

plot.saifuse <- function(x, xlab = expression(log(lambda)), ylab = "Coefficient", ...) {
  if (has_classes(x)) { # a plot for each, as in glmnet
    parts <- for_each_class(x, identity)
    for (class in names(parts)) plot.saifuse(parts[[class]], xlab, paste0(ylab, ": ", class), ...)
    return(invisible(x))
  }
  used <- c(1, which(Matrix::rowSums(x$beta != 0) > 0))
  paths <- unique(as.matrix(x$beta[used, , drop = FALSE])) # fused features share a line
  type <- if (length(x$lambda) > 1) "l" else "p"
  graphics::matplot(log(x$lambda), t(paths), type = type, lty = 1, pch = 20, xlab = xlab, ylab = ylab, ...)
  invisible(x)
}

plot.cv.saifuse <- function(x, xlab = expression(log(lambda)), ylab = x$name, ...) {
  at <- log(x$lambda)
  graphics::plot(range(at), range(x$cvm - x$cvsd, x$cvm + x$cvsd), type = "n", xlab = xlab, ylab = ylab, ...)
  graphics::segments(at, x$cvm - x$cvsd, y1 = x$cvm + x$cvsd, col = "grey")
  graphics::points(at, x$cvm, pch = 20, col = "firebrick")
  graphics::abline(v = log(c(x$lambda.min, x$lambda.1se)), lty = 3)
  invisible(x)
}
