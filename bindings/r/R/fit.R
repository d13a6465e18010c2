# Fitting, and the model's file.

# The arguments that saifuse and cv.saifuse share, with their defaults.
study_request <- function(x, y, graph = NULL, family = NULL, lambda = NULL, weights = NULL, offset = NULL,
                          covariates = NULL, strata = NULL, gamma = NULL, fusion = NULL, ridge = NULL, tree = NULL,
                          edge.weights = "unit", penalty.factor = NULL, lower.limits = -Inf, nlambda = NULL,
                          lambda.min.ratio = NULL, standardize = FALSE, intercept = TRUE, impute = FALSE,
                          ties = NULL, thresh = 1e-9, threads = NULL) {
  family <- family_of(y, family)
  if (!is.null(ties) && family != "cox") refuse("ties needs the family cox")
  if (length(unique(lower.limits)) != 1 || !lower.limits[1] %in% c(0, -Inf)) refuse("lower.limits can be 0 or -Inf")
  samples <- sample_request(x, offset, covariates, strata)
  figures <- list(
    lambda = lambda, weights = weights, gamma = gamma, fusion = fusion, ridge = ridge, nlambda = nlambda,
    standardize = standardize, impute = impute, threads = threads
  )
  request <- c(
    samples, outcome_request(y, family), graph_request(graph, samples[["x.names"]]),
    Map(numbers, figures, names(figures)),
    list(
      loss = losses[[family]], tree = labels_of(tree, "tree"), edge_weights = labels_of(edge.weights, "edge.weights"),
      factors = numbers(penalty.factor, "penalty.factor"), factors.names = names(penalty.factor),
      nonnegative = lower.limits[1] == 0, lambda_min_ratio = numbers(lambda.min.ratio, "lambda.min.ratio"),
      no_intercept = !intercept, ties = labels_of(ties, "ties"), tolerance = numbers(thresh, "thresh")
    )
  )
  structure(request, known = attr(samples, "known"))
}

saifuse <- function(x, y, graph = NULL, family = NULL, lambda = NULL, ...) {
  request <- study_request(x, y, graph, family, lambda, ...)
  new_model(call_server("fit", request), attr(request, "known"))
}

cv.saifuse <- function(x, y, graph = NULL, family = NULL, lambda = NULL, ..., nfolds = NULL, foldid = NULL,
                       groups = NULL, type.measure = NULL, nested = FALSE, seed = 1) {
  request <- study_request(x, y, graph, family, lambda, ...)
  search <- list(
    folds = numbers(nfolds, "nfolds"), fold_of = labels_of(foldid, "foldid"), groups = labels_of(groups, "groups"),
    measure = if (!is.null(type.measure) && type.measure != "default") sub("^C$", "concordance", type.measure),
    nested = numbers(nested, "nested"), seed = numbers(seed, "seed")
  )
  if (!is.null(foldid) && !is.null(groups)) refuse("foldid gives the folds themselves, so leave out groups")
  new_model(call_server("search", c(request, search)), attr(request, "known"))
}

# A model is a plain list that holds its file, so saveRDS keeps it whole.
new_model <- function(reply, levels = NULL) {
  lambda <- reply[["path.lambda"]]
  steps <- paste0("s", seq_along(lambda) - 1)
  model <- list(
    family = names(losses)[losses == reply[["loss"]]], lambda = lambda,
    a0 = stats::setNames(reply[["path.intercept"]], steps),
    beta = methods::new("dgCMatrix",
      i = reply[["coef.indices"]], p = reply[["coef.starts"]], x = reply[["coef"]],
      Dim = c(length(reply[["features"]]), length(lambda)), Dimnames = list(reply[["features"]], steps)
    ),
    effects = matrix(reply[["effects"]], ncol = length(lambda), dimnames = list(reply[["covariates"]], steps)),
    df = reply[["path.modules"]], nzero = reply[["path.nonzero"]], dev.ratio = reply[["path.deviance_explained"]],
    objective = reply[["path.objective"]], gap = reply[["path.gap"]], gamma = reply[["gamma"]],
    fusion = reply[["fusion"]], ridge = reply[["ridge"]], classnames = reply[["classes"]],
    chosen = reply[["chosen"]] + 1, levels = levels, file = reply[["model"]]
  )
  if (is.null(reply[["finding"]])) return(structure(model, class = "saifuse"))
  search <- list(
    cvm = reply[["path.cv_mean"]], cvsd = reply[["path.cv_se"]], name = reply[["measure"]],
    lambda.min = lambda[reply[["min"]] + 1], lambda.1se = lambda[reply[["1se"]] + 1], finding = reply[["finding"]],
    nested = if (!is.null(reply[["nested"]])) stats::setNames(reply[["nested"]], c("mean", "se", "lasso"))
  )
  structure(c(model, search), class = c("cv.saifuse", "saifuse"))
}

read_saifuse <- function(file) new_model(call_server("load", list(path = absolute(file))))

write_saifuse <- function(object, file) {
  call_server("save", list(model = file_of(object), path = absolute(file)))
  invisible(file)
}

file_of <- function(object) {
  if (!inherits(object, "saifuse")) refuse("object must come from saifuse, cv.saifuse or read_saifuse")
  object$file
}
