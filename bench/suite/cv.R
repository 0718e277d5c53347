# Times cv.glmnet for validation.py. The arguments are a Matrix Market file whose first column is
# the target, the numbers of folds and of cores, and the values of lambda. It prints the seconds
# and then the mean logistic loss for each value.
suppressMessages({
  library(glmnet)
  library(doMC)
})

arguments <- commandArgs(trailingOnly = TRUE)
table <- as(Matrix::readMM(arguments[1]), "CsparseMatrix")
target <- table[, 1]
features <- table[, -1]
folds <- as.integer(arguments[2])
cores <- as.integer(arguments[3])
registerDoMC(cores)

# Consecutive blocks, the larger ones first, as lcdc cv --no-shuffle makes them.
fold <- sort(rep_len(seq_len(folds), length(target)))
seconds <- system.time(
  fit <- cv.glmnet(features, target, family = "binomial", alpha = 0.5, foldid = fold,
                   lambda = as.numeric(arguments[-(1:3)]), standardize = FALSE, parallel = cores > 1)
)[["elapsed"]]
cat(sprintf("%.17g", c(seconds, fit$cvm / 2)), "\n")
