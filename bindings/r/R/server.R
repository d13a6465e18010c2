# The child process that does the work, and the file of named vectors that a request
# and its reply travel in; see internal/serve.

state <- new.env()

# How messages name the command's options here.
terms <- c(
  tol = "thresh", `penalty-factors` = "penalty.factor", folds = "nfolds", `fold-of` = "foldid", loss = "family",
  `loss squared` = 'family = "gaussian"', `loss logistic` = 'family = "binomial"',
  `loss multinomial` = 'family = "multinomial"', class = "class",
  `loss poisson` = 'family = "poisson"', `loss cox` = 'family = "cox"', `edge-weights` = "edge.weights",
  `lambda-min-ratio` = "lambda.min.ratio", measure = "type.measure", nonnegative = "lower.limits = 0",
  `no-intercept` = "intercept = FALSE", `impute mean` = "impute = TRUE", nested = "nested = TRUE",
  event = "y", start = "y", trials = "y", taxonomy = "taxonomy", normalize = "normalize", `gene-sets` = "gene.sets",
  `keep-unmeasured` = "keep.unmeasured = TRUE", regions = "regions = TRUE", resample = "resample = TRUE",
  sapply(c(
    "x", "y", "graph", "weights", "offset", "covariates", "strata", "groups", "parts", "lambda", "gamma", "fusion",
    "ridge", "nlambda", "tree", "ties", "standardize", "impute", "threads", "seed", "shuffles", "times", "type",
    "mask", "atlas", "surface"
  ), identity)
)

write_message <- function(out, message) {
  message <- message[!vapply(message, is.null, TRUE)]
  placed <- grepl("^(x|graph|graph[.]cells)[.](starts|indices|from|to)$", names(message))
  for (k in seq_along(message)) {
    value <- message[[k]]
    if (is.character(value)) {
      kind <- "s"
      value <- writeBin(enc2utf8(as.vector(value)), raw(), useBytes = TRUE)
    } else if (is.raw(value)) {
      kind <- "b"
    } else {
      kind <- if (placed[k]) "i" else "d"
      value <- if (kind == "i") as.integer(value) else as.double(value)
    }
    size <- writeBin(length(value) * c(s = 1, b = 1, i = 4, d = 8)[[kind]], raw())
    writeBin(c(charToRaw(enc2utf8(names(message)[k])), as.raw(0), charToRaw(kind), size), out)
    piece <- 2^27 # one call writes less than 2^31 bytes
    if (length(value) <= piece) {
      writeBin(value, out)
    } else {
      for (from in seq(1, length(value), by = piece)) writeBin(value[from:min(from + piece - 1, length(value))], out)
    }
  }
}

read_message <- function(input) {
  message <- list()
  while (length(name <- readBin(input, "character")) > 0) {
    kind <- rawToChar(readBin(input, "raw"))
    size <- readBin(input, "double")
    value <- switch(kind,
      d = readBin(input, "double", size / 8),
      i = readBin(input, "integer", size / 4),
      readBin(input, "raw", size)
    )
    if (kind == "s") {
      value <- readBin(value, "character", sum(value == as.raw(0)))
      Encoding(value) <- "UTF-8"
    }
    Encoding(name) <- "UTF-8"
    message[[name]] <- value
  }
  message
}

binary <- function() {
  name <- if (.Platform$OS.type == "windows") "saifuse.exe" else "saifuse"
  system.file("bin", name, package = "saifuse", mustWork = TRUE)
}

# Each R process has a server of its own. A fork keeps its parent's, untouched.
server <- function() {
  owner <- as.character(Sys.getpid())
  if (is.null(state[[owner]]) || !state[[owner]]$is_alive()) {
    # processx draws the process's id from R's random numbers, which are the user's.
    seed <- get0(".Random.seed", globalenv(), inherits = FALSE)
    on.exit(restore_seed(seed))
    state[[owner]] <- processx::process$new(binary(), "serve", stdin = "|", stdout = "|", stderr = "2>&1")
  }
  state[[owner]]
}

restore_seed <- function(seed) {
  if (!is.null(seed)) return(assign(".Random.seed", seed, globalenv())) # nolint: object_name_linter.
  if (exists(".Random.seed", globalenv(), inherits = FALSE)) rm(".Random.seed", envir = globalenv())
}

.onLoad <- function(libname, pkgname) {
  # Otherwise processx hides the ends of mclapply's workers from the package parallel.
  Sys.setenv(PROCESSX_NOTIFY_OLD_SIGCHLD = "true")
}

.onUnload <- function(libpath) {
  process <- state[[as.character(Sys.getpid())]]
  if (!is.null(process)) process$kill()
}

# Sends a line, and returns once an empty line answers it.
exchange <- function(process, line) {
  answered <- FALSE
  bar <- NULL
  on.exit(if (!is.null(bar)) close(bar))
  try(process$write_input(paste0(enc2utf8(line), "\n")), silent = TRUE) # a death is noticed below
  while (!answered) {
    process$poll_io(200)
    lines <- process$read_output_lines()
    progress <- grepl("^[0-9]+ [0-9]+$", lines)
    answered <- "" %in% lines
    if (!all(progress | lines == "") || !answered && !process$is_incomplete_output()) {
      cause <- c(lines[!progress], "it may have run out of memory")[1]
      stop("the saifuse process ended (", cause, "); the next call starts another", call. = FALSE)
    }
    if (any(progress) && getOption("saifuse.progress", interactive())) {
      if (is.null(bar)) bar <- utils::txtProgressBar(style = 3, file = stderr())
      counts <- as.numeric(strsplit(utils::tail(lines[progress], 1), " ")[[1]])
      utils::setTxtProgressBar(bar, counts[1] / max(counts[2], 1))
    }
  }
}

# Returns the reply, after raising its error or giving its warnings. An interrupt ends the server.
call_server <- function(operation, request, own_terms = NULL) {
  words <- replace(terms, names(own_terms), own_terms)
  request <- c(list(operation = operation, terms = rbind(names(words), words)), request)
  process <- server()
  path <- tempfile("saifuse-", tempdir(check = TRUE)) # a folder that only the user can read
  file.create(path)
  Sys.chmod(path, "600")
  connection <- file(path, "r+b") # emptying it would make some file systems write it to the disk
  reply <- NULL
  on.exit({
    if (is.null(reply)) process$kill()
    close(connection)
    unlink(path)
  })
  exchange(process, path) # the file has lost its name before it holds any data
  write_message(connection, request)
  flush(connection)
  exchange(process, "")
  seek(connection, 0, rw = "read")
  reply <- read_message(connection)
  if (!is.null(reply[["error"]])) stop(reply[["error"]], call. = FALSE)
  for (text in reply[["warnings"]]) warning(text, call. = FALSE)
  reply[["warnings"]] <- NULL
  reply
}

# The server does not follow setwd.
absolute <- function(path) {
  if (!is.character(path) || length(path) != 1 || is.na(path)) stop("a file needs one name", call. = FALSE)
  file.path(normalizePath(dirname(path), mustWork = TRUE), basename(path))
}
