# Serves a solver to peers.py. Standard input holds doubles: the data, then one tolerance for
# each fit. Each fit is answered by a line with its seconds and its coefficients.
serve <- function(fit, coefficients) {
  input <- file("stdin", "rb")
  doubles <- function(count) readBin(input, "double", count)
  shape <- doubles(3)
  target <- doubles(shape[1])
  if (shape[3] == 0) {
    features <- matrix(doubles(shape[1] * shape[2]), shape[1], shape[2])
  } else {
    indices <- doubles(shape[3])
    starts <- doubles(shape[2] + 1)
    features <- Matrix::sparseMatrix(i = indices, p = starts, x = doubles(shape[3]), dims = shape[1:2], index1 = FALSE)
  }
  while (length(tolerance <- doubles(1)) == 1) {
    start <- Sys.time()
    fitted <- fit(features, target, tolerance)
    seconds <- as.numeric(Sys.time() - start, units = "secs")
    cat(sprintf("%.17g", c(seconds, coefficients(fitted))), "\n")
    flush(stdout())
  }
}
