# The target is the time, negated where it is censored.
suppressMessages(library(survival))
source("serve.R")

serve(
  function(features, target, tolerance) {
    control <- coxph.control(eps = tolerance, toler.chol = min(tolerance / 10, 1e-12))
    coxph.fit(features, Surv(abs(target), target > 0), strata = NULL, offset = NULL, init = NULL, control = control,
              weights = NULL, method = "breslow", rownames = NULL, resid = FALSE)
  },
  function(fit) fit$coefficients
)
