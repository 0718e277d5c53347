//go:build !unix

package dataset

import "os"

func mapFile(*os.File, int64, int64) []byte { return nil }
