package dsl

import (
	"cmp"

	"github.com/local-curvature/lcdc/curvature"
)

// Options are the settings of [Compile]. The zero value allows no files and no plugins.
type Options struct {
	// Name is what diagnostics call the source. The default is "problem".
	Name string
	// Values give names that the text does not declare, and replace its `param` and `data`.
	// A value is a float64, an int, a []float64, a gonum matrix or vector, a [Sparse] or a [Table].
	// Slices, *mat.Dense and Sparse are used in place and must not change afterwards.
	// A name that the problem does not use is an error.
	Values map[string]any
	// Data are loaded as if the text said `data NAMES = load(PATH)`. Where it declares
	// the same names, only the path changes, and its options stay.
	Data []DataSource
	// Load reads data files; see [Files]. If it is nil, `load` is an error.
	Load Loader
	// Extensions add losses and rules that run in this process.
	Extensions []curvature.Extension
	// Plugins resolves `plugin "name"`; see plugins.Host. If it is nil, that is an error,
	// unless one of the Extensions has the name.
	Plugins PluginOpener
	// Widths, for [Evaluate], may give the number of columns of the value of each matrix variable.
	// A problem that declares another is then an error.
	Widths map[string]int
	// Keys, for [Evaluate], may give the keys that the values of each variable over sets were saved
	// under. The values then follow their keys, whatever order the tables have now.
	Keys map[string]*Keys
	// Constants, for [Evaluate], are those of the problem that was solved; see [Problem.Constants].
	// One that is needed and missing is computed from the data at hand, with a note.
	Constants map[string]Value
	// MemoryBudget, if not 0, is the bytes that compiling or evaluating may take beside the Values.
	// It replaces the limits of the process, and also holds for each later call of the Problem's
	// methods. A text that needs more gives [ErrMemory].
	MemoryBudget int64
}

func (o Options) name() string { return cmp.Or(o.Name, "problem") }

// DataSource is a request for data.
type DataSource struct {
	// Names are those of the features and the targets, or the one name of the whole file.
	Names []string
	Path  string
	// Options are those of `load`: each a float64, a string, a bool or a []any of these. With
	// "key" among them, the request is that of `table`, and wants a [Table].
	Options map[string]any
	// InText says that Path comes from the problem's text, and not from Options.Data.
	InText bool
	// Limits says that a constraint rests on the data, which may therefore hold infinities.
	Limits bool
}

// Loader returns a value, of a type that Options.Values accepts, for each name of a source.
type Loader func(DataSource) ([]any, error)

// PluginOpener finds the extension that a problem asks for by name. The name has only
// letters, digits, - and _. If sha256 is not empty, the plugin's program must have that hash.
// An opener that also has the method Start of plugins.Host is called while the data loads.
type PluginOpener interface {
	Open(name, sha256 string) (curvature.Extension, error)
}

// Sparse is a matrix in compressed sparse row form. Row i holds Values[k] in column
// Indices[k], counted from 0, for RowStart[i] ≤ k < RowStart[i+1]. The indices of a row
// must ascend.
type Sparse struct {
	Rows, Cols int
	RowStart   []int
	Indices    []int32
	Values     []float64
}
