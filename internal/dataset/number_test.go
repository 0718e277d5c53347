package dataset

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

var hardNumbers = []string{
	"0", "-0", "+1", "1.", ".5", ".", "-", "1e", "1e+", "e5", "1e22", "1e23", "9007199254740993", "9007199254740992.5",
	"18446744073709551616", "0.000000000000000000001234567890123456789", "4.9e-324", "2e-324", "1.7976931348623159e308",
	"1e18446744073709551617", "0e99999", "1e-00000000001", "4503599627370497.5", "1_0", "0x1p2", "inf",
}

func checkNumber(t *testing.T, number string) {
	want, err := strconv.ParseFloat(number, 64)
	valid := err == nil && strings.Trim(number, "0123456789+-.eE") == ""
	got, ok := parseNumber([]byte(number), '.')
	if ok != valid || ok && math.Float64bits(got) != math.Float64bits(want) {
		t.Fatalf("%q gave %v, %v; want %v, %v", number, got, ok, want, valid)
	}
}

func TestNumbersAreExactlyRounded(t *testing.T) {
	for _, number := range hardNumbers {
		checkNumber(t, number)
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 100_000 {
		x := random.NormFloat64() * math.Pow(10, float64(random.IntN(40)-20))
		checkNumber(t, strconv.FormatFloat(x, "ef"[random.IntN(2)], random.IntN(22)-1, 64))
		// The digits nearest to the midpoint of two neighbours are the hardest to round.
		sum := new(big.Float).SetPrec(60).Add(big.NewFloat(x/2), big.NewFloat(math.Nextafter(x, 0)/2))
		checkNumber(t, sum.Text('e', 18))
	}
}
