package main

import (
	"os/exec"
	"strings"
	"testing"
)

func Example() {
	main()
	// Output:
	// lambda 4     optimal  w [0.00 0.00 0.00 0.00]  c 1.00
	// lambda 1     optimal  w [2.00 0.00 0.00 0.00]  c 1.00
	// lambda 0.01  optimal  w [2.99 0.00 -0.49 0.00]  c 1.00
}

func TestLinksNoHeavyDependencies(t *testing.T) {
	packages, err := exec.Command("go", "list", "-buildvcs=false", "-deps", ".").CombinedOutput()
	if err != nil || !strings.Contains(string(packages), "lcdc/solver") {
		t.Fatalf("%v\n%s", err, packages)
	}
	for _, name := range strings.Fields(string(packages)) {
		for _, heavy := range []string{"net/http", "protobuf", "parquet", "xlsx"} {
			if strings.Contains(name, heavy) {
				t.Errorf("a program that imports only dsl and solver links %s", name)
			}
		}
	}
}
