package dataset

import (
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/internal/text"
)

// jobRecord matches the files that Spark, Hadoop and Dask leave beside their parts.
var jobRecord = text.Pattern(`^_(SUCCESS|metadata|common_metadata|(committed|started)_.*)$`)

// partsIn returns the parts of a data set that was saved as a folder.
func partsIn(folder string) (files []file, err error) {
	// The separator makes the walk follow a link to the folder.
	root := folder + string(filepath.Separator)
	err = filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || path == root {
			return err
		}
		info, err := os.Stat(path)
		switch name := entry.Name(); {
		case name == "_delta_log" || name == ".hoodie":
			return fault("this folder is a versioned table, whose log says which of its files still count").
				hint("Export the table as plain Parquet files, and load those.")
		case entry.IsDir() && !strings.Contains(name, "=") && (name[0] == '.' || name[0] == '_'):
			return fs.SkipDir
		case entry.IsDir() || name[0] == '.' || name[0] == '_':
		case err != nil:
			return inFile(path, err)
		case info.IsDir():
			return inFile(path, fault("a link to a folder is not followed").hint("Name the parts with a pattern."))
		case info.Mode().IsRegular():
			files = append(files, file{path: path, size: info.Size(), partition: partitionOf(folder, path)})
		}
		return nil
	})
	switch {
	case err != nil:
		return nil, err
	case len(files) == 0:
		return nil, fault("this folder holds no files")
	case len(inNaturalOrder(files)) > 1 && !areParts(files):
		return nil, fault("this is a folder, and its files are not the numbered parts of one data set").
			hint("Name one of them, such as %q, or several with a pattern that has * in it.", files[0].path)
	}
	return files, nil
}

// areParts tells part-1.csv and part-2.csv from train.csv and test.csv.
func areParts(files []file) bool {
	return !slices.ContainsFunc(files, func(f file) bool {
		name := filepath.Base(f.path)
		stem, _, _ := strings.Cut(strings.TrimSuffix(name, filepath.Ext(name)), ".csv")
		return filepath.Ext(name) != filepath.Ext(files[0].path) || f.partition.names == nil && !digitRun().MatchString(stem)
	})
}

// A partition is the columns that Hive's layout keeps in the names of folders.
type partition struct {
	names []string
	cells [][]byte
}

// nullPartition is the name of the folder for a missing value.
const nullPartition = "__HIVE_DEFAULT_PARTITION__"

// partitionOf reads the folders between root and a file.
func partitionOf(root, path string) (p partition) {
	unescape := func(escaped string) string {
		if plain, err := url.PathUnescape(escaped); err == nil {
			return plain
		}
		return escaped
	}
	folders, _ := filepath.Rel(root, filepath.Dir(path))
	for folder := range strings.SplitSeq(folders, string(filepath.Separator)) {
		if name, value, ok := strings.Cut(folder, "="); ok && name != "" {
			if value == nullPartition {
				value = ""
			}
			p.names, p.cells = append(p.names, unescape(name)), append(p.cells, []byte(unescape(value)))
		}
	}
	return p
}

// without leaves out the columns that the files hold themselves.
func (p partition) without(stored []string) (rest partition) {
	for k, name := range p.names {
		if !slices.ContainsFunc(stored, func(other string) bool { return text.Fold(other) == text.Fold(name) }) {
			rest.names, rest.cells = append(rest.names, name), append(rest.cells, p.cells[k])
		}
	}
	return rest
}

// addPartitions appends the columns of the folders to those of a table.
func (j *job) addPartitions(l *layout) (heading, error) {
	first := j.files[0]
	for i, f := range j.files {
		if !slices.Equal(f.partition.names, first.partition.names) {
			return heading{}, inFile(f.path, fault("the folders of this part name other columns than those of %s", first.path).
				hint("Move it out of the data set, or into folders of the same form."))
		}
		j.files[i].partition = f.partition.without(l.names)
	}
	h, added := l.heading, j.files[0].partition.names
	if added != nil {
		j.note("took the columns %s from the names of the folders", quoteAll(added))
		h.names = slices.Concat(h.names, make([]string, h.width-len(h.names)), added)
		h.width = len(h.names)
	}
	return h, nil
}
