# The arguments are the family, alpha, whether to fit an intercept, and the values of lambda.
# The answer has the coefficients of each value in turn, with any intercept last.
suppressMessages(library(glmnet))
source("serve.R")

arguments <- commandArgs(trailingOnly = TRUE)
intercept <- as.logical(arguments[3])
glmnet.control(fdev = 0, devmax = 1, pmin = 1e-15)

serve(
  function(features, target, tolerance) {
    glmnet(features, target, family = arguments[1], alpha = as.numeric(arguments[2]), intercept = intercept,
           lambda = as.numeric(arguments[-(1:3)]), standardize = FALSE, thresh = tolerance, maxit = 1e7)
  },
  function(fit) rbind(as.matrix(fit$beta), if (intercept) fit$a0)
)
