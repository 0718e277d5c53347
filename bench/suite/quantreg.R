# The argument is the quantile. The features end with a column of ones.
suppressMessages(library(quantreg))
source("serve.R")

tau <- as.numeric(commandArgs(trailingOnly = TRUE))

serve(
  function(features, target, tolerance) {
    set.seed(1)
    suppressWarnings(rq.fit.pfn(features, target, tau, eps = tolerance))
  },
  function(fit) fit$coefficients
)
