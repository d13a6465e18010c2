# Models of several classes, in glmnet's shapes: a row of a0 for each class, and a list by class for beta.

by_class <- function(model, intercepts) {
  classes <- model$classnames
  model$a0 <- matrix(intercepts, length(classes), dimnames = list(classes, names(model$a0)))
  for (name in c("beta", "effects", if (!is.null(model$unmeasured)) "unmeasured")) {
    size <- nrow(model[[name]]) / length(classes)
    rows_of <- function(k) model[[name]][(k - 1) * size + seq_len(size), , drop = FALSE]
    model[[name]] <- stats::setNames(lapply(seq_along(classes), rows_of), classes)
  }
  model
}

# Applies a function to each class, as to a model of one outcome.
for_each_class <- function(object, apply, ...) {
  lapply(stats::setNames(seq_along(object$classnames), object$classnames), function(k) {
    own <- list(stats::setNames(object$a0[k, ], colnames(object$a0)), object$beta[[k]], object$effects[[k]])
    apply(replace(object, c("a0", "beta", "effects"), own), ...)
  })
}

has_classes <- function(object) is.list(object$beta)

first_class <- function(part) if (is.list(part)) part[[1]] else part

features_of <- function(object) rownames(first_class(object$beta))

# The values come by fit, then by sample, then by class.
class_predictions <- function(object, values, type, rows, steps) {
  if (type == "class") return(matrix(object$classnames[values + 1], ncol = length(steps), dimnames = list(rows, steps)))
  classes <- object$classnames
  sizes <- c(length(classes), length(values) / length(classes) / length(steps), length(steps))
  aperm(array(values, sizes, list(classes, rows, steps)), c(2, 1, 3))
}

# A class as the model's file spells it.
class_label <- function(class) if (!is.null(class)) word(as.character(class), "class")
