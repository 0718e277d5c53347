package dsl

import (
	"fmt"
	"strings"

	"github.com/local-curvature/lcdc/internal/text"
)

const (
	integerHint = "lcdc has no integer or binary variables. A continuous one between bounds, as in var x[3] >= 0 <= 1, gives the relaxation."
	boundsHint  = "Bounds follow the name, as in var x[3] >= 0 <= 1."
)

// foreignFunctions holds what to write for the functions of CVXPY, NumPy, MATLAB, R and Julia, by
// their names with spaces between. These are meant as typed, so their nearest spelling would mislead.
var foreignFunctions = map[string]string{
	"load":                              "load stands only in a data statement: data A, b = load(…).",
	"table":                             `table stands only in a data statement: data T = table("file.csv", key="city").`,
	"range arange":                      "Write a range as 1:n, which includes both its ends.",
	"Variable":                          "Declare it on a line of its own, as in var x[3].",
	"Parameter Constant":                "Declare it on a line of its own, as in param lambda = 0.1 or data c = [1, 2].",
	"norm1":                             "Write norm(v, 1).",
	"norm2 hypot":                       "Write norm(v, 2).",
	"pnorm":                             "Write norm(v, p).",
	"norm_inf normInf":                  "Write norm(v, inf).",
	"norm_fro":                          `Write norm(X, "fro").`,
	"mixed_norm":                        `Write norm(norm(X, p, by="row"), q).`,
	"multiply mul_elemwise":             "Write u .* v.",
	"divide":                            "Write u ./ v.",
	"matmul":                            "Write A*B.",
	"outer":                             "Write u*v'.",
	"inner vdot scalar_product":         "Write dot(u, v), or sum(X .* Y) for matrices.",
	"transpose":                         "Write X'.",
	"power pow":                         "Write t^p.",
	"cbrt":                              "Write t^(1/3).",
	"maximum pmax fmax":                 "Write max(a, b).",
	"minimum pmin fmin":                 "Write min(a, b).",
	"max_entries amax":                  "Write max(v).",
	"min_entries amin":                  "Write min(v).",
	"sum_entries":                       "Write sum(v).",
	"sumsqr sumsq":                      "Write sum_squares(v).",
	"average avg":                       "Write mean(v).",
	"clip clamp":                        "Write min(max(t, lo), hi) for constants, and bounds for variables.",
	"ptp":                               "Write max(v) - min(v).",
	"relu":                              "Write pos(t).",
	"hinge":                             "Write pos(1 - t).",
	"scalene":                           "Write a*pos(t) + b*neg(t).",
	"softplus":                          "Write logistic(t), which is log(1 + exp(t)).",
	"expit":                             "Write sigmoid(t).",
	"logit":                             "Write log(p) - log(1 - p).",
	"log1p":                             "Write log(1 + t).",
	"expm1":                             "Write exp(t) - 1.",
	"ln":                                "Write log(t).",
	"log2 log10":                        "Write log(t)/log(2) or log(t)/log(10).",
	"logsumexp":                         "Write log_sum_exp(v).",
	"entropy":                           "Write sum(entr(v)).",
	"cosh":                              "Write (exp(t) + exp(-t))/2.",
	"one_minus_pos":                     "Write 1 - t, with the constraint t <= 1.",
	"diff_pos":                          "Write a - b, with the constraint b <= a.",
	"inv_prod":                          "Write geo_mean(v)^(-len(v)).",
	"prod":                              "Write geo_mean(v), which is concave and has the same maximiser, or sum(log(v)).",
	"perspective":                       "Write s*f(x/s), with the bound s >= 0.",
	"cvar":                              "Write sum_largest(v, k)/k for the mean of the k largest entries.",
	"var variance":                      "Write mean((v - mean(v))^2).",
	"sd stdev":                          "Write std(v) for constants, or norm(v - mean(v))/sqrt(len(v)).",
	"cov":                               `Centre the columns with let D = A - mean(A, by="column")', and write D'*D/(rows(A) - 1).`,
	"cor corr corrcoef":                 `Scale the columns with let D = (A - mean(A, by="column")') ./ std(A)', and write D'*D/rows(A).`,
	"eye identity":                      "Write diag(ones(n)).",
	"tr":                                "Write trace(X).",
	"vec flatten ravel":                 "Write reshape(X, rows(X)*cols(X), 1), which goes row by row.",
	"bmat block":                        "Write vstack(hstack(A, B), hstack(C, D)).",
	"concatenate stack vcat rbind":      "Write vstack(u, v), since a vector is a column.",
	"hcat cbind column_stack":           "Write hstack(u, v).",
	"size shape length numel nrow ncol": "Write len(v), rows(A) or cols(A).",
	"conv convolve":                     "Multiply by the constant matrix that has a shifted copy of the kernel in each column.",
	"upper_tri triu tril":               "Multiply entry by entry with a constant matrix of 0 and 1, or take entries by a vector of positions.",
	"eigmax eig eigvals eigvalsh":       "Write lambda_max(S) or lambda_min(S).",
	"eigmin":                            "Write lambda_min(S).",
	"sigma_max opnorm svd":              `Write norm(W, "spectral") for the largest singular value.`,
	"norm_nuc normNuc nuclear_norm nuclearnorm": `Write norm(W, "nuclear").`,
	"logdet slogdet":                         "Write log_det(S).",
	"det det_rootn":                          "Write log_det(S), which is concave and has the same maximiser.",
	"trace_inv":                              "Write tr_inv(S).",
	"matrixfrac":                             "Write matrix_frac(v, S).",
	"psd PSD semidefinite isposdef":          "Write the constraint S >> 0.",
	"lambda_sum_largest lambda_sum_smallest": "The sum of the k largest eigenvalues of S is the least k*t + trace(Z) with Z >> 0 and Z + t*diag(ones(n)) >> S.",
	"von_neumann_entr quantum_rel_entr":      "lcdc has no entropy of a matrix.",
	"SOC":                                    "Write norm(v) <= t.",
	"ExpCone":                                "Write y .* exp(x ./ y) <= z, with the bound y >= 0.",
	"PowCone3D":                              "Write abs(z) <= x^a .* y^(1 - a).",
	"NonNeg NonPos Zero":                     "Write the constraint with >=, <= or ==.",
	"round floor ceil mod int":               "lcdc rounds nothing, and has no integer variables. Compute it in the data.",
	"integer binary boolean":                 integerHint,
	"sin cos tan sinh tanh atan erf lag":     "lcdc has no such function. Compute it in the data.",
	"sort median quantile rank cummax":       "lcdc has no such function. For the largest entries there is sum_largest(v, k); otherwise compute it in the data.",
	"inv pinv solve chol cholesky sqrtm":     "lcdc factors no matrix for you. Compute it in the data, or state the equation as a constraint.",
	"dotsort loggamma xexp cumprod gmatmul":  "lcdc has no such function. A convex function of one argument can come from a plugin.",
}

// foreignAttributes holds the same for what other languages write after the name of a variable.
var foreignAttributes = map[string]string{
	"integer Integer int Int binary Binary bin Bin boolean Boolean bool Bool": integerHint,
	"nonneg nonnegative positive pos":                                         "Write >= 0, as in var x[3] >= 0.",
	"nonpos nonpositive negative neg":                                         "Write <= 0, as in var x[3] <= 0.",
	"bounds in between":                                                       boundsHint,
	"free real continuous":                                                    "A variable is real and free unless it has bounds, so leave the word out.",
	"complex hermitian":                                                       "lcdc has no complex variables. Declare the real and the imaginary part.",
	"PSD psd semidefinite":                                                    "Write var X[3, 3] symmetric, and the constraint X >> 0.",
	"diag diagonal":                                                           "Declare a vector d, and write diag(d).",
}

// foreignOptions holds the same for named arguments.
var foreignOptions = map[string]string{
	"axis dims": `Write by="row" for axis=1, and by="column" for axis=0.`,
	"keepdims":  "A reduction with by= gives a column; transpose it with ' for a row.",
	"order":     "reshape goes row by row; transpose the argument to go column by column.",
}

// adviceFor returns the entry of a table that lists the word, or else the fallback.
func adviceFor(word string, table map[string]string, fallback string) string {
	for words, advice := range table {
		for listed := range strings.FieldsSeq(words) {
			if listed == word {
				return advice
			}
		}
	}
	return fallback
}

func isIntegerWord(word string) bool { return adviceFor(word, foreignAttributes, "") == integerHint }

func (c *checker) unknownFunctionHint(name string) string {
	hint := fmt.Sprintf("If it comes from a plugin, add plugin %q to the problem.", name)
	if meant, ok := text.Mistyped(name, c.library.names()); ok {
		hint = "Did you mean " + meant + "?"
	}
	if c.scope[name] != nil || c.given[name] != nil {
		hint = fmt.Sprintf("To multiply, write %[1]s*(…); to take an entry, %[1]s[…].", name)
	}
	return adviceFor(name, foreignFunctions, hint)
}
