package main

import (
	"testing"

	"github.com/local-curvature/lcdc/dsl"
)

func TestClaimsHold(t *testing.T) {
	if err := dsl.CheckExtension(extension); err != nil {
		t.Error(err)
	}
}
