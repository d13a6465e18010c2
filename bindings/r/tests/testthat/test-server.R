fit_at <- function(lambda) saifuse(x, y, edges, lambda = lambda, fusion = 0.5)$beta

test_that("forks have servers of their own", {
  skip_on_os("windows")
  want <- lapply(1:4, fit_at)
  own <- server()$get_pid()
  expect_identical(parallel::mclapply(1:4, fit_at, mc.cores = 2), want)
  expect_identical(fit_at(1), want[[1]])
  expect_identical(server()$get_pid(), own)
})

test_that("calls go on after the server died", {
  want <- fit_at(1)
  server()$kill()
  expect_identical(fit_at(1), want)
})

test_that("an interrupt ends the call, its server and its file", {
  skip_on_os("windows")
  wide <- matrix(rnorm(200 * 20000), 200)
  process <- server()
  processx::process$new("sh", c("-c", paste("sleep 1.5; kill -INT", Sys.getpid())), cleanup = FALSE)
  result <- tryCatch(
    cv.saifuse(wide, rowSums(wide[, 1:300]), "grid:100x200", nested = TRUE),
    interrupt = function(condition) "interrupted"
  )
  expect_identical(result, "interrupted")
  expect_false(process$is_alive())
  expect_length(list.files(tempdir(), "^saifuse-"), 0)
})
