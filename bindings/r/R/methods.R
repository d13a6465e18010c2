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
  vapply(s, function(value) {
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
  intercept <- if (object$family != "cox") matrix(object$a0, 1, dimnames = list("(Intercept)", NULL))
  unpenalized <- Matrix::Matrix(rbind(intercept, object$effects), sparse = TRUE, doDiag = FALSE)
  rbind(unpenalized, object$beta)[, places(object, s), drop = FALSE]
}

predict.saifuse <- function(object, newx, s = NULL, type = c("link", "response", "class", "risk", "survival"),
                            newoffset = NULL, covariates = NULL, strata = NULL, times = NULL, ...) {
  type <- match.arg(type)
  if (type == "class" && object$family != "binomial") refuse('type = "class" needs the family binomial')
  if ((type == "survival") == is.null(times)) refuse('type = "survival" and times go together')
  if (is.vector(newx)) newx <- t(newx)
  request <- c(
    sample_request(newx, newoffset, covariates, strata, object$levels),
    list(model = object$file, type = type, times = numbers(times, "times"))
  )
  # A model of columns without names takes new ones in order.
  if (identical(rownames(object$beta), paste0("x", seq_len(nrow(object$beta)))) && !"x1" %in% request[["x.names"]]) {
    request[["x.names"]] <- NULL
  }
  at <- function(place) call_server("predict", c(request, list(index = place - 1)))[["values"]]
  if (type == "survival") {
    return(matrix(at(one_place(object, s)), ncol = length(times), byrow = TRUE, dimnames = list(rownames(newx), times)))
  }
  chosen <- places(object, s)
  values <- matrix(unlist(lapply(chosen, at)), nrow(newx), dimnames = list(rownames(newx), names(object$a0)[chosen]))
  if (type == "class") values[] <- c(object$classnames, "0", "1")[1 + (values > 0)]
  values
}

modules <- function(object, s = NULL) {
  reply <- call_server("modules", list(model = file_of(object), index = one_place(object, s) - 1))
  columns <- paste0("table.", c("coefficient", "size", "hub", "effect_per_sd", "stability", "first_lambda"))
  table <- as.data.frame(reply[intersect(columns, names(reply))])
  names(table) <- sub("table.", "", names(table), fixed = TRUE)
  table$members <- I(unname(split(reply[["members"]], rep(seq_len(nrow(table)), table$size))))
  table
}

report <- function(object, file, s = NULL) {
  index <- if (!is.null(s)) one_place(object, s) - 1
  call_server("report", list(model = file_of(object), index = index, path = absolute(file)))
  invisible(file)
}

print.saifuse <- function(x, digits = 4, ...) {
  cat("Graph fused lasso, family ", x$family, ", on ", nrow(x$beta), " features\n\n", sep = "")
  path <- data.frame(Modules = x$df, Nonzero = x$nzero, Dev = 100 * x$dev.ratio, Lambda = x$lambda, Gap = x$gap)
  print(stats::setNames(path, sub("Dev", "%Dev", names(path))), digits = digits, ...)
  invisible(x)
}

print.cv.saifuse <- function(x, digits = 4, ...) {
  writeLines(c(strwrap(x$finding), ""))
  at <- c(min = places(x, "lambda.min"), `1se` = places(x, "lambda.1se"))
  print(digits = digits, ..., x = data.frame(
    Lambda = x$lambda[at], Measure = x$cvm[at], SE = x$cvsd[at], Modules = x$df[at], Nonzero = x$nzero[at],
    row.names = names(at)
  ))
  invisible(x)
}

plot.saifuse <- function(x, xlab = expression(log(lambda)), ylab = "Coefficient", ...) {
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
