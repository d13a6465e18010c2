# What the R scripts share: the request, the clock and the answer.

not_installed <- 3

need <- function(package) {
  if (!suppressMessages(requireNamespace(package, quietly = TRUE))) quit(status = not_installed)
}

doubles <- function(name) {
  path <- paste0(name, ".bin")
  readBin(path, "double", file.size(path) / 8, endian = "little")
}

need("jsonlite")
request <- jsonlite::fromJSON("request.json")
n <- request$n
p <- request$p
x <- doubles("x")
dim(x) <- c(n, p)
y <- doubles("y")
factors <- doubles("factors")

# The least time of solve(), repeated until the budget is spent, and its value.
best <- function(solve) {
  clock <- function() as.numeric(Sys.time())
  least <- Inf
  began <- clock()
  for (run in seq_len(request$runs)) {
    start <- clock()
    found <- solve()
    least <- min(least, clock() - start)
    if (clock() - began >= request$budget) break
  }
  list(seconds = least, found = found)
}

# fits has a column for each lambda: the intercept, then the coefficients.
answer <- function(seconds, package, fits = numeric()) {
  writeBin(as.double(fits), "fits.bin", endian = "little")
  software <- sprintf("%s %s, R %s", package, packageVersion(package), getRversion())
  cat(jsonlite::toJSON(list(seconds = seconds, software = software), auto_unbox = TRUE, digits = NA))
}
