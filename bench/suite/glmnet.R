# Serves glmnet to peers.py. Standard input holds doubles: the data, then one tolerance for
# each fit. Each fit is answered by a line with its seconds and its coefficients.
suppressMessages(library(glmnet))

arguments <- commandArgs(trailingOnly = TRUE)
family <- arguments[1]
alpha <- as.numeric(arguments[2])
path_length <- as.integer(arguments[4])
# glmnet is often faster along a path that ends at the wanted lambda.
lambdas <- as.numeric(arguments[3]) * 1.5^((path_length - 1):0)

input <- file("stdin", "rb")
doubles <- function(count) readBin(input, "double", count)

read_features <- function(rows, cols, stored) {
  if (stored == 0) return(matrix(doubles(rows * cols), rows, cols))
  indices <- doubles(stored)
  starts <- doubles(cols + 1)
  Matrix::sparseMatrix(i = indices, p = starts, x = doubles(stored), dims = c(rows, cols), index1 = FALSE)
}

shape <- doubles(3)
target <- doubles(shape[1])
features <- read_features(shape[1], shape[2], shape[3])
glmnet.control(fdev = 0, devmax = 1, pmin = 1e-15)

while (length(tolerance <- doubles(1)) == 1) {
  start <- Sys.time()
  fit <- glmnet(features, target, family = family, alpha = alpha, lambda = lambdas,
                standardize = FALSE, intercept = FALSE, thresh = tolerance, maxit = 1e7)
  seconds <- as.numeric(Sys.time() - start, units = "secs")
  cat(sprintf("%.17g", c(seconds, fit$beta[, ncol(fit$beta)])), "\n")
  flush(stdout())
}
