library(testthat)
library(saifuse)

test_check("saifuse")
