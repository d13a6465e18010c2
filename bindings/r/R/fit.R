# Fitting, and the model's file.

saifuse <- function(x, y, graph = NULL, family = NULL, lambda = NULL, weights = NULL, offset = NULL,
                    covariates = NULL, strata = NULL, gamma = NULL, fusion = NULL, ridge = NULL, tree = NULL,
                    edge.weights = "unit", penalty.factor = NULL, lower.limits = -Inf, nlambda = NULL,
                    lambda.min.ratio = NULL, standardize = FALSE, intercept = TRUE, impute = FALSE,
                    ties = NULL, thresh = 1e-9, threads = NULL, mask = NULL, atlas = NULL, surface = NULL,
                    regions = FALSE, resample = FALSE,
                    taxonomy = NULL, keep.unmeasured = FALSE, normalize = NULL, gene.sets = NULL, positive = NULL) {
  given <- as.list(environment())
  new_model(call_server("fit", with_counted_rows(study_request(given), given)))
}

cv.saifuse <- function(x, y, graph = NULL, family = NULL, lambda = NULL, weights = NULL, offset = NULL,
                       covariates = NULL, strata = NULL, gamma = NULL, fusion = NULL, ridge = NULL, tree = NULL,
                       edge.weights = "unit", penalty.factor = NULL, lower.limits = -Inf, nlambda = NULL,
                       lambda.min.ratio = NULL, standardize = NULL, intercept = TRUE, impute = FALSE,
                       ties = NULL, thresh = 1e-9, threads = NULL, nfolds = NULL, foldid = NULL, groups = NULL,
                       type.measure = NULL, nested = FALSE, seed = 1, shuffles = NULL, mask = NULL, atlas = NULL,
                       surface = NULL, regions = FALSE, resample = FALSE,
                       taxonomy = NULL, keep.unmeasured = FALSE, normalize = NULL, gene.sets = NULL, positive = NULL) {
  given <- as.list(environment())
  request <- study_request(given)
  measure <- word(type.measure, "type.measure")
  search <- list(
    folds = numbers(nfolds, "nfolds"), nested = switch_of(nested, "nested"),
    seed = c(numbers(seed, "seed"), if (is.null(seed)) 0),
    measure = if (!is.null(measure) && measure != "default") sub("^C$", "concordance", measure),
    shuffles = numbers(shuffles, "shuffles")
  )
  request <- c(request, search, vector_request(foldid, "fold-of", "foldid", labels_of))
  new_model(call_server("search", with_counted_rows(request, given)))
}

# The request for the arguments that saifuse and cv.saifuse share, which come as a list.
study_request <- function(given) {
  for (name in c("x", "y")) if (is.symbol(given[[name]]) || is.null(given[[name]])) refuse(name, " is missing")
  y <- unpack_outcome(given[["y"]])
  family <- family_of(y, given[["family"]])
  if (!is.null(given[["positive"]])) y <- with_positive(y, given[["positive"]], family)
  limits <- numbers(given[["lower.limits"]], "lower.limits")
  if (length(unique(limits)) != 1 || !limits[1] %in% c(0, -Inf)) refuse("lower.limits can be 0 or -Inf")
  samples <- sample_request(
    given[["x"]], given[["weights"]], given[["offset"]], given[["covariates"]], strata_of(y, given[["strata"]]),
    given[["groups"]]
  )
  option <- function(name, read = numbers) read(given[[name]], name)
  c(
    samples, outcome_request(y, family), graph_request(given[["graph"]]),
    taxonomy_request(given[["taxonomy"]], given[["graph"]]), gene_sets_request(given[["gene.sets"]]),
    factors_request(given[["penalty.factor"]], samples),
    do.call(image_options, given[c("mask", "atlas", "surface", "regions", "resample")]),
    list(
      loss = losses[[family]], lambda = option("lambda"), gamma = option("gamma"), fusion = option("fusion"),
      ridge = option("ridge"), nlambda = option("nlambda"), `lambda-min-ratio` = option("lambda.min.ratio"),
      tol = option("thresh"), threads = option("threads"), tree = option("tree", word), ties = option("ties", word),
      `edge-weights` = option("edge.weights", word), standardize = option("standardize", switch_of),
      nonnegative = limits[1] == 0, `no-intercept` = isFALSE(option("intercept", switch_of)),
      `keep-unmeasured` = option("keep.unmeasured", switch_of), normalize = option("normalize", word),
      impute = if (isTRUE(option("impute", switch_of))) "mean"
    )
  )
}

# A penalty factor of a frame's column, by name or by position, goes to all the indicators of that column.
factors_request <- function(factors, samples) {
  if (is.null(factors)) return(NULL)
  factors <- numbers(column_of(factors, "penalty.factor"), "penalty.factor")
  columns <- samples[["x.columns"]]
  if (!is.null(columns) && is.null(names(factors))) {
    count <- samples[["x.width"]]
    if (length(factors) == count) {
      factors <- factors[columns]
    } else if (length(factors) != length(columns) || is.unsorted(columns)) {
      refuse("penalty.factor has ", length(factors), " values for the ", count, " columns of x; or else name them")
    }
  }
  known <- under("keep.levels.", samples)
  for (name in intersect(names(known), names(factors))) {
    indicators <- setdiff(sprintf("%s=%s", name, known[[name]][-1]), names(factors))
    factors <- c(factors[names(factors) != name], stats::setNames(rep(factors[[name]], length(indicators)), indicators))
  }
  list(`penalty-factors` = factors, `penalty-factors.names` = names(factors))
}

under <- function(prefix, message) {
  parts <- message[startsWith(names(message), prefix)]
  stats::setNames(parts, substring(names(parts), nchar(prefix) + 1))
}

# A model is a plain list that holds its file, so saveRDS keeps it whole.
new_model <- function(reply) {
  lambda <- reply[["path.lambda"]]
  steps <- paste0("s", seq_along(lambda) - 1)
  known <- under("keep.levels.", reply)
  # Several classes follow one another in the rows, until by_class parts them.
  blocks <- if (reply[["loss"]] == "multinomial") length(reply[["classes"]]) else 1
  names_of <- function(key) list(rep(reply[[key]], blocks), steps)
  model <- list(
    family = names(losses)[losses == reply[["loss"]]], lambda = lambda,
    a0 = stats::setNames(reply[["path.intercept"]], steps),
    beta = methods::new("dgCMatrix",
      i = reply[["coef.indices"]], p = reply[["coef.starts"]], x = reply[["coef"]],
      Dim = lengths(names_of("features")), Dimnames = names_of("features")
    ),
    effects = matrix(reply[["effects"]], ncol = length(lambda), dimnames = names_of("covariates")),
    df = reply[["path.modules"]], nzero = reply[["path.nonzero"]], dev.ratio = reply[["path.deviance_explained"]],
    objective = reply[["path.objective"]], gap = reply[["path.gap"]], gamma = reply[["gamma"]],
    fusion = reply[["fusion"]], ridge = reply[["ridge"]], classnames = class_names(reply),
    chosen = reply[["chosen"]] + 1, levels = list(x = if (length(known) > 0) known),
    unmeasured = if (length(reply[["unmeasured.names"]]) > 0) {
      matrix(reply[["unmeasured"]], ncol = length(lambda), dimnames = names_of("unmeasured.names"))
    },
    proportions = !is.null(reply[["proportions"]]), categories = under("levels.", reply),
    covariate.names = reply[["covariates.given"]], named = identical(reply[["keep.columns"]], "named"),
    summary = c(reply[["summary"]], reply[["notes"]]), file = reply[["model"]]
  )
  if (blocks > 1) model <- by_class(model, reply[["intercepts"]])
  if (is.null(reply[["finding"]])) return(structure(model, class = "saifuse"))
  search <- list(
    cvm = reply[["path.cv_mean"]], cvsd = reply[["path.cv_se"]], name = reply[["measure"]],
    lambda.min = lambda[reply[["min"]] + 1], lambda.1se = lambda[reply[["1se"]] + 1], finding = reply[["finding"]],
    standardize = reply[["standardized"]] == 1, shuffled = reply[["shuffled"]],
    nested = if (!is.null(reply[["nested"]])) stats::setNames(reply[["nested"]], c("mean", "se", "lasso"))
  )
  structure(c(model, search), class = c("cv.saifuse", "saifuse"))
}

# Classes are texts, as in glmnet, and spelt as R spells a value of their type.
class_names <- function(reply) {
  classes <- reply[["classes"]]
  switch(c(reply[["keep.class-type"]], "text")[1],
    boolean = toupper(classes),
    number = as.character(as.numeric(classes)),
    classes
  )
}

read_saifuse <- function(file) {
  reply <- call_server("load", list(path = absolute(file)))
  model <- new_model(reply)
  model$arguments <- refitting_arguments(under("refit.", reply), model)
  if (!is.null(reply[["keep.class-weight"]])) {
    warning("this model was fitted with class weights, so give them as weights to fit it again", call. = FALSE)
  }
  if (!is.null(reply[["refit.lacks"]])) model$arguments$graph <- NA # which a fit refuses
  model
}

# The arguments of saifuse that fit a saved model again.
refitting_arguments <- function(saved, model) {
  features <- features_of(model)
  nodes <- if (is_unnamed(model) && !model$named) seq_along(features) else features
  if (!is.null(model$unmeasured)) nodes <- c(features, rownames(first_class(model$unmeasured)))
  graph <- NULL
  if (!is.null(saved[["graph.from"]])) {
    graph <- data.frame(from = nodes[saved[["graph.from"]] + 1], to = nodes[saved[["graph.to"]] + 1])
    graph$score <- saved[["graph.scores"]]
  }
  factors <- saved[["penalty-factors"]]
  on <- function(key) isTRUE(saved[[key]] != 0)
  Filter(Negate(is.null), list(
    graph = graph, family = model$family, lambda = model$lambda, gamma = saved[["gamma"]], fusion = saved[["fusion"]],
    ridge = saved[["ridge"]], tree = saved[["tree"]], edge.weights = saved[["edge-weights"]], ties = saved[["ties"]],
    penalty.factor = if (length(factors) > 0) stats::setNames(factors, saved[["penalty-factors.names"]]),
    lower.limits = if (on("nonnegative")) 0, standardize = on("standardize"), impute = on("impute"),
    keep.unmeasured = if (on("keep-unmeasured")) TRUE, normalize = saved[["normalize"]],
    positive = if (model$family == "binomial" && is.unsorted(model$classnames)) model$classnames[2],
    intercept = model$family == "cox" || !on("no-intercept"), thresh = saved[["tol"]]
  ))
}

is_unnamed <- function(object) identical(features_of(object), paste0("x", seq_along(features_of(object))))

write_saifuse <- function(object, file) {
  call_server("save", list(model = file_of(object), path = absolute(file)))
  invisible(file)
}

file_of <- function(object) {
  if (!inherits(object, "saifuse")) refuse("object must come from saifuse, cv.saifuse or read_saifuse")
  object$file
}
