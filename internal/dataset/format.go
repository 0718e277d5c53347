package dataset

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"
)

// A format is one row of the table of formats.
type format struct {
	name string
	// aliases are further names for format=.
	aliases []string
	// extensions are the usual endings of its files. Only some formats go by them.
	extensions []string
	// magic starts every file of a binary format, and recognise judges the others.
	magic     string
	recognise func(j *job, s *source) bool
	// options are those it takes besides commonOptions.
	options []string
	// read returns this rank's rows, given the first file.
	read func(j *job, first *source) (*block, error)
	// external formats come through Request.Formats, and are read as tables.
	external bool
}

// tableOptions are for the formats that have a cell for each row and column.
func tableOptions(more ...string) []string {
	return append(more, "target", "categorical", "baseline", "na")
}

var commonOptions = []string{"positive", "onehot", "drop", "columns", "missing", "format", "key", "dates"}

// formats is in the order of detection. It is filled by init because readers open files,
// and opening a file consults it.
var formats []*format

func init() {
	formats = []*format{
		{name: "npy", aliases: []string{"numpy"}, extensions: []string{".npy"}, magic: npyMagic,
			options: tableOptions(), read: readNPY},
		{name: "parquet", extensions: []string{".parquet"}, magic: "PAR1",
			options: tableOptions("id"), read: readTable, external: true},
		{name: "xlsx", aliases: []string{"excel"}, extensions: []string{".xlsx", ".xlsm"}, magic: "PK\x03\x04",
			recognise: isWorkbook, external: true, options: tableOptions("skip", "header", "units", "decimal", "sheet", "id"), read: readTable},
		{name: "mtx", aliases: []string{"matrixmarket", "matrix-market", "mm"}, extensions: []string{".mtx"},
			recognise: isMatrixMarket, options: []string{"target"}, read: readMatrixMarket},
		{name: "libsvm", aliases: []string{"svmlight", "svm"}, extensions: []string{".libsvm", ".svm", ".svmlight"},
			recognise: isLIBSVM, options: []string{"cols", "base", "skip"}, read: readLIBSVM},
		{name: "csv", aliases: []string{"tsv", "table", "text", "txt"}, extensions: []string{".csv", ".tsv"},
			options: tableOptions("skip", "header", "units", "separator", "decimal", "id"), read: readTable},
	}
}

// unsupported lists files that people try, by their first bytes.
var unsupported = []struct{ magic, what, remedy string }{
	{"PK\x03\x04", "a zip archive, such as .zip, .npz or .ods", "Unpack it, or save the data as CSV, .xlsx or .npy."},
	{"\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password", "Save it as .xlsx without a password, or as CSV."},
	{"\x89HDF", "an HDF5 file", "Save the data as .npy, Parquet or CSV."},
	{"MATLAB ", "a MATLAB file", "Save the data as CSV with writematrix."},
	{"ARROW1", "an Arrow file", "Save the data as Parquet or CSV."},
	{"PARE\x15", "an encrypted Parquet file", "Save it without encryption."},
	{"\x04\x22\x4d\x18", "a file compressed with LZ4", unpackRemedy},
	{"\xff\x06\x00\x00sNaPpY", "a file compressed with Snappy", unpackRemedy},
	{"\x89LZO", "a file compressed with LZO", unpackRemedy},
	{"LZIP\x01", "a file compressed with lzip", unpackRemedy},
	{"\x5d\x00\x00", "a file compressed with LZMA", unpackRemedy},
	{"\x1f\x9d", "a file compressed with compress", unpackRemedy},
	{"\x78\x9c", "a file compressed with zlib", unpackRemedy},
	{"7z\xbc\xaf", "a 7-Zip archive", unpackRemedy},
	{"Rar!\x1a", "a RAR archive", unpackRemedy},
	{"%PDF", "a PDF document", "Save the data as CSV."},
	{"<!DOCTYPE", "a web page", "Download the raw data file."},
	{"<!doctype", "a web page", "Download the raw data file."},
	{"<html", "a web page", "Download the raw data file."},
	{"{\"", "a JSON file", "Save the data as CSV."},
	{"[{", "a JSON file", "Save the data as CSV."},
	{"version https://git-lfs", "a Git LFS pointer", "Fetch the data with: git lfs pull"},
}

// binaryFormat returns the format whose magic starts the file, if there is one.
func (j *job) binaryFormat(s *source) *format {
	for _, f := range formats {
		// Text can start with PAR1 too, but has no control characters.
		if f.magic != "" && bytes.HasPrefix(s.head, []byte(f.magic)) && slices.ContainsFunc(s.head, isControl) &&
			f.claims(j, s) {
			return f
		}
	}
	return nil
}

// claims lets the name of a file speak for the format where its content may not.
func (f *format) claims(j *job, s *source) bool {
	return f.recognise == nil || f.names(s.name) || f.recognise(j, s)
}

func isControl(b byte) bool { return b < '\t' }

func (j *job) textFormat(s *source) *format {
	index := slices.IndexFunc(formats, func(f *format) bool {
		return f.magic == "" && f.claims(j, s)
	})
	return formats[index]
}

// namedFormat returns the format that format= names, or nil without that option.
func (j *job) namedFormat() (*format, error) {
	if j.options.format == "" {
		return nil, nil
	}
	var names []string
	for _, f := range formats {
		if f.name == j.options.format || slices.Contains(f.aliases, j.options.format) {
			return f, nil
		}
		names = append(names, f.name)
	}
	return nil, fault("there is no format %s", quote(j.options.format)).
		hint("%s", suggest(j.options.format, "formats", names))
}

// unmarkedCodecs are known only by their extensions. Hadoop writes all but the last.
var unmarkedCodecs = map[string]string{".snappy": "Snappy", ".lz4": "LZ4", ".lzo_deflate": "LZO", ".br": "Brotli"}

func checkSupported(s *source) error {
	for _, kind := range unsupported {
		if bytes.HasPrefix(s.head, []byte(kind.magic)) {
			return fault("cannot read %s", kind.what).hint("%s", kind.remedy)
		}
	}
	if codec := unmarkedCodecs[filepath.Ext(s.name)]; codec != "" && slices.ContainsFunc(s.head, isControl) {
		return fault("cannot read a file compressed with %s", codec).hint(unpackRemedy)
	}
	return nil
}

func isWorkbook(_ *job, s *source) bool {
	return bytes.Contains(s.head, []byte("xl/")) || bytes.Contains(s.head, []byte("[Content_Types].xml"))
}

// names reports whether the path has an extension of the format, before any of compression.
func (f *format) names(path string) bool {
	return slices.Contains(f.extensions, Extension(path))
}

// Extension returns that of a path in lower case, before any of compression.
func Extension(path string) string {
	path = strings.ToLower(path)
	for _, c := range compressions {
		path = strings.TrimSuffix(path, c.extension)
	}
	return filepath.Ext(path)
}

// HasDataExtension reports whether a path ends as data files or compressed files do.
func HasDataExtension(path string) bool {
	isPacked := func(c compression) bool { return strings.EqualFold(filepath.Ext(path), c.extension) }
	return slices.ContainsFunc(compressions, isPacked) || slices.ContainsFunc(formats, func(f *format) bool { return f.names(path) })
}
