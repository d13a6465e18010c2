# The child process that does the work, and the file of named vectors that a request
# and its reply travel in; see internal/serve.

state <- new.env()

arguments <- c(
  tolerance = "thresh", factors = "penalty.factor", folds = "nfolds", loss = "family", edge_weights = "edge.weights"
)

write_message <- function(path, message) {
  out <- file(path, "ab") # emptying it would make some file systems write it to the disk
  on.exit(close(out))
  for (name in names(message)) {
    value <- message[[name]]
    if (is.null(value)) next
    if (is.character(value)) {
      kind <- "s"
      value <- writeBin(enc2utf8(as.vector(value)), raw(), useBytes = TRUE)
    } else if (is.raw(value)) {
      kind <- "b"
    } else {
      kind <- if (grepl("[.](starts|indices|from|to)$", name)) "i" else "d"
      value <- if (kind == "i") as.integer(value) else as.double(value)
    }
    writeBin(name, out)
    writeBin(charToRaw(kind), out)
    writeBin(length(value) * c(s = 1, b = 1, i = 4, d = 8)[[kind]], out)
    piece <- 2^27 # one call writes less than 2^31 bytes
    if (length(value) <= piece) {
      writeBin(value, out)
    } else {
      for (from in seq(1, length(value), by = piece)) writeBin(value[from:min(from + piece - 1, length(value))], out)
    }
  }
}

read_message <- function(path) {
  input <- file(path, "rb")
  on.exit(close(input))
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
    state[[owner]] <- processx::process$new(binary(), "serve", stdin = "|", stdout = "|", stderr = "2>&1")
  }
  state[[owner]]
}

.onLoad <- function(libname, pkgname) {
  # Otherwise processx hides the ends of mclapply's workers from the package parallel.
  Sys.setenv(PROCESSX_NOTIFY_OLD_SIGCHLD = "true")
}

.onUnload <- function(libpath) {
  process <- state[[as.character(Sys.getpid())]]
  if (!is.null(process)) process$kill()
}

# Returns once the reply is in the file. An interrupt ends the server.
exchange <- function(path) {
  process <- server()
  answered <- FALSE
  bar <- NULL
  on.exit({
    if (!answered) process$kill()
    if (!is.null(bar)) close(bar)
  })
  try(process$write_input(paste0(enc2utf8(path), "\n")), silent = TRUE) # a death is noticed below
  while (!answered) {
    process$poll_io(200)
    lines <- process$read_output_lines()
    progress <- grepl("^[0-9]+ [0-9]+$", lines)
    answered <- "" %in% lines
    if (!all(progress | lines == "") || !answered && !process$is_incomplete_output()) {
      answered <- FALSE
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

spelled <- function(text) {
  for (name in names(arguments)) text <- gsub(paste0("{", name, "}"), arguments[[name]], text, fixed = TRUE)
  gsub("[{]([a-z_]+)[}]", "\\1", text)
}

# Returns the reply, after raising its error or giving its warnings.
call_server <- function(operation, request) {
  path <- tempfile("saifuse-", tempdir(check = TRUE)) # a folder that only the user can read
  on.exit(unlink(path))
  file.create(path)
  Sys.chmod(path, "600")
  write_message(path, c(list(operation = operation), request))
  exchange(path)
  reply <- read_message(path)
  if (!is.null(reply[["error"]])) stop(spelled(reply[["error"]]), call. = FALSE)
  for (text in reply[["warnings"]]) warning(spelled(text), call. = FALSE)
  reply[["warnings"]] <- NULL
  reply
}

# The server does not follow setwd.
absolute <- function(path) {
  if (!is.character(path) || length(path) != 1 || is.na(path)) stop("a file needs one name", call. = FALSE)
  file.path(normalizePath(dirname(path), mustWork = TRUE), basename(path))
}
