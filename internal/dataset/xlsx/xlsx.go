// Package xlsx reads xlsx files.
package xlsx

import "github.com/local-curvature/lcdc/internal/dataset"

// Format is for dataset.Request.Formats.
var Format = dataset.Format{Name: "xlsx"}
