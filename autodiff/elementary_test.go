package autodiff

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// exactExpm1 sums the series of x/2¹², and doubles the argument from there.
func exactExpm1(x float64) *big.Float {
	number := func(v float64) *big.Float { return big.NewFloat(v).SetPrec(1400) }
	sum, term := number(0), number(1)
	for k := 1.0; k < 30; k++ {
		sum.Add(sum, term.Quo(term.Mul(term, number(x/4096)), number(k)))
	}
	for range 12 {
		sum.Mul(sum, number(0).Add(sum, number(2)))
	}
	return sum
}

func TestExpAndLog1pAreGoodToTwoUnits(t *testing.T) {
	const most = 2 * 0x1p-52
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		x := (2*random.Float64() - 1) * 705 * math.Pow(10, -6*random.Float64()*random.Float64())
		want := exactExpm1(x)
		want.Add(want, big.NewFloat(1))
		if miss, _ := want.Sub(want, big.NewFloat(exp(x))).Float64(); math.Abs(miss) > most*exp(x) {
			t.Errorf("exp(%v) is off by %g of itself", x, miss/exp(x))
		}
		x = math.Pow(10, -8*random.Float64()*random.Float64())
		back := exactExpm1(log1p(x))
		if miss, _ := back.Sub(back, big.NewFloat(x)).Float64(); math.Abs(miss)/(1+x) > most*log1p(x) {
			t.Errorf("log1p(%v) is off by %g of itself", x, miss/(1+x)/log1p(x))
		}
	}
	if exp(0) != 1 || exp(math.Inf(-1)) != 0 || !math.IsNaN(exp(math.NaN())) || log1p(1e-300) != 1e-300 || math.Abs(log1p(1)-math.Ln2) > most {
		t.Error("a special value is wrong")
	}
}
