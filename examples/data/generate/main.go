// Command generate writes the synthetic data of the examples into the current folder.
package main

import (
	"log"
	"math/rand/v2"
	"os"
)

// files gives each data set a seed of its own, so that a change to one leaves the others alone.
var files = []struct {
	name     string
	seed     uint64
	generate func(*rand.Rand) string
}{
	{"houses.csv", 1, houses},
	{"churn.csv", 2, churn(400)},
	{"churn-test.csv", 3, churn(200)},
	{"claims.csv", 4, claims},
	{"sensor.csv", 5, sensor},
	{"spectrum.csv", 6, spectrum},
	{"wide.libsvm", 7, wide},
	{"policies.csv", 8, policies},
	{"applicants.csv", 9, applicants},
	{"seeds.csv", 21, seeds},
	{"kiln.csv", 22, kiln},
	{"level.csv", 23, level},
	{"returns.csv", 21, returns},
	{"products.csv", 22, products},
	{"doses.csv", 23, doses},
	{"plants.csv", 31, plants},
	{"lanes.csv", 32, lanes},
	{"orders.csv", 33, orders},
	{"tariff.csv", 34, tariff},
}

func contents() map[string]string {
	contents := map[string]string{}
	for _, f := range files {
		contents[f.name] = f.generate(rand.New(rand.NewPCG(f.seed, 0)))
	}
	return contents
}

func main() {
	for name, content := range contents() {
		if err := os.WriteFile(name, []byte(content), 0o644); err != nil {
			log.Fatal(err)
		}
	}
}
