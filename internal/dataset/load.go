package dataset

import "context"

// Format is a file format that is not built in.
type Format struct{ Name string }

// Load reads the data.
func Load(_ context.Context, r Request) (*Data, error) {
	return nil, inFile(r.Path, fault("no reader for this format"))
}
