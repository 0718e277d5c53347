// Package parquet reads parquet files.
package parquet

import "github.com/local-curvature/lcdc/internal/dataset"

// Format is for dataset.Request.Formats.
var Format = dataset.Format{Name: "parquet"}
