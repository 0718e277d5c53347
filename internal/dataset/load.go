package dataset

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/local-curvature/lcdc/internal/cluster"
	"github.com/local-curvature/lcdc/internal/matrix"
)

// Load reads the data. Its error is an *Error, or the context's. With a group, every rank
// gets the same error.
func Load(ctx context.Context, r Request) (*Data, error) {
	if r.Options["key"] != nil {
		// A table with keys belongs to no fit, and is not shared out.
		r.Scoring, r.Fitted, r.Known, r.Group = false, nil, nil, nil
	}
	j := &job{Request: r, ctx: ctx, sources: map[int]*source{}, spoolMemory: spoolMemory}
	defer j.close()
	var data *Data
	err := withinMemory(func() (err error) {
		data, err = j.load()
		return err
	})
	if err == nil {
		return data, nil
	}
	if !j.failedTogether {
		// The other ranks wait in an exchange, whichever it is.
		_, err = exchange(j, 0, err)
	}
	return nil, err
}

// A job is one call of Load on one rank.
type job struct {
	Request
	ctx     context.Context
	options options
	// files are the parts that may hold rows, and paths all that the request names.
	files []file
	paths []string
	// sources holds the files opened so far, by their place in files.
	sources map[int]*source
	// spoolMemory is how much more unpacked input may be kept in memory.
	spoolMemory    int64
	notes          []string
	failedTogether bool

	progressMutex sync.Mutex
	done, total   int64
	closed        bool
}

// A block is this rank's rows, as a reader returns them.
type block struct {
	matrix matrix.Matrix
	// targets runs row by row, with an entry for each of targetNames. The name is empty for a
	// target that the file lacks.
	targets              []float64
	columns, targetNames []string
	factors              []factorColumn
	// notation is how the spellings of the factors write numbers.
	notation notation
	labels   labeller
	// dropped lists the rows left out for a missing cell.
	dropped []int
	ids     *IDs
	// spare names the columns left out because they are not among Request.Fitted.
	spare []string
	// gapAdvice says what to do if no row is complete.
	gapAdvice      string
	twoDimensional bool
}

func (j *job) load() (_ *Data, err error) {
	if j.options, err = parseOptions(j.Options); err != nil {
		return nil, err
	}
	if err := j.findFiles(); err != nil {
		return nil, err
	}
	first, err := j.firstSource()
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(j.checkOptionsApply(first.format), j.checkOptionsAgree(first.format)); err != nil {
		return nil, err
	}
	if names := j.files[0].partition.names; names != nil && first.format.name != "csv" && !first.format.external {
		j.note("left out %s in the names of the folders, which only a table can take as columns", quoteAll(names))
	}
	if j.options.keys != nil {
		return j.loadKeyed(first)
	}
	b, err := first.format.read(j, first)
	if err != nil {
		return nil, err
	}
	return j.finish(b, first.format.name)
}

// A tally is what the ranks tell each other about their finished blocks.
type tally struct {
	Rows int
	// Dropped holds the places of the dropped rows, counted from 0.
	Dropped   []int
	Positive  bool
	Labels    []string
	Lookalike string
}

// shownRows is how many dropped rows a note names.
const shownRows = 5

func (t *tally) add(other tally) {
	before := t.Rows + len(t.Dropped)
	for _, row := range other.Dropped {
		t.Dropped = append(t.Dropped, before+row)
	}
	t.Rows += other.Rows
	t.Positive, t.Lookalike = t.Positive || other.Positive, cmp.Or(t.Lookalike, other.Lookalike)
	t.Labels = union(t.Labels, other.Labels)
}

func (t *tally) droppedRows() string {
	var list []string
	for _, row := range t.Dropped[:min(len(t.Dropped), shownRows)] {
		list = append(list, strconv.Itoa(row+1))
	}
	switch {
	case len(t.Dropped) == 1:
		return "row " + list[0]
	case len(t.Dropped) > shownRows:
		list = append(list, "…")
	}
	return "rows " + strings.Join(list, ", ")
}

func (j *job) finish(b *block, format string) (*Data, error) {
	rows, _ := b.matrix.Dims()
	tallies, err := exchange(j, tally{rows, b.dropped, b.labels.found, b.labels.list(), b.labels.lookalike}, nil)
	if err != nil {
		return nil, err
	}
	whole, starts := tally{}, []int{0}
	for _, t := range tallies {
		whole.add(t)
		starts = append(starts, whole.Rows)
	}
	if err := j.checkWhole(whole, b); err != nil {
		return nil, err
	}
	if len(whole.Dropped) > 0 {
		j.note("left out %s with a missing cell (%s of the data); %d remain", plural(len(whole.Dropped), "row"), whole.droppedRows(), whole.Rows)
	}
	if whole.Lookalike != "" {
		j.note("the label %s is not %s, so it became −1", quote(whole.Lookalike), quote(j.options.positive.text))
	}
	data := &Data{IDs: b.ids, Spare: b.spare, Dropped: whole.Dropped, Format: format, Files: j.paths, TwoDimensional: b.twoDimensional}
	if err := j.encode(b, data, whole.Rows); err != nil {
		return nil, err
	}
	data.Notes = j.notes
	if j.Group != nil {
		data.Split = &cluster.Split{Group: j.Group, Starts: starts}
	}
	return data, nil
}

func (j *job) checkWhole(whole tally, b *block) error {
	switch positive := j.options.positive; {
	case whole.Rows == 0 && len(whole.Dropped) > 0:
		return fault("every row has a missing cell, so none is left").hint("%s", cmp.Or(b.gapAdvice, "Fill in the missing cells."))
	case whole.Rows == 0:
		return errNoRows()
	case positive != nil && b.targetNames != nil && !whole.Positive && !j.Scoring:
		slices.Sort(whole.Labels)
		return fault("no row has the label %s that positive= names", quote(positive.text)).
			hint("%s", suggest(positive.text, "labels", whole.Labels))
	}
	return nil
}

func errNoRows() *Error { return fault("the file has no rows of data") }

// name is what messages call the input as a whole.
func (j *job) name() string { return displayName(j.Path) }

func (j *job) note(format string, args ...any) {
	if note := j.name() + ": " + fmt.Sprintf(format, args...); !slices.Contains(j.notes, note) {
		j.notes = append(j.notes, note)
	}
}

func (j *job) close() {
	// An abandoned decoder may still be reading, and must report no more progress.
	j.progressMutex.Lock()
	j.closed = true
	j.progressMutex.Unlock()
	for _, s := range j.sources {
		s.release()
	}
}

// startStage and advance report progress.
func (j *job) startStage(total int64) {
	j.progressMutex.Lock()
	defer j.progressMutex.Unlock()
	j.done, j.total = 0, total
}

func (j *job) advance(bytes int64) {
	j.progressMutex.Lock()
	defer j.progressMutex.Unlock()
	if j.done += bytes; j.Progress != nil && !j.closed {
		j.Progress(j.done, j.total)
	}
}

func union[T comparable](known, more []T) []T {
	for _, item := range more {
		if len(known) <= longestList && !slices.Contains(known, item) {
			known = append(known, item)
		}
	}
	return known
}
