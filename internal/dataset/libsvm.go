package dataset

import (
	"bytes"
	"slices"
	"sync"

	"github.com/local-curvature/lcdc/internal/text"
)

var (
	sparseField = text.Pattern(`^(qid|[-+]?\d+):[^:;]*$`)
	timeOfDay   = text.Pattern(`^[0-2]?\d:[0-5]\d([,|].*)?$`)
	// labelList is the one kind of first field with a separator in it that a LIBSVM line can have.
	labelList = text.Pattern(`^[-+]?\d+(,\d+)+$`)
)

// isLIBSVM looks for index:value fields from the first line on. A table with times of day has
// a header without them, separators in the place of a label, or other fields beside them.
func isLIBSVM(j *job, s *source) bool {
	var pairs, times, others int
	for line := range bytes.Lines(s.sample) {
		line, _, _ = bytes.Cut(line[:min(len(line), 256)], []byte{'#'})
		fields := bytes.Fields(line)
		if len(fields) == 0 {
			continue
		}
		hasCells := bytes.ContainsAny(fields[0], ",;|/") && !labelList().Match(fields[0])
		if pairs == 0 && (hasCells || len(fields) > 1 && !bytes.ContainsRune(line, ':')) {
			return false
		}
		for _, field := range fields[1:] {
			if !sparseField().Match(field) || datePattern().Match(fields[0]) {
				others++
			} else if pairs++; timeOfDay().Match(field) {
				times++
			}
		}
		if pairs+others >= 32 {
			break
		}
	}
	if j.options.targets != nil {
		// A LIBSVM file takes no target=, so doubts go to the table.
		return pairs > others && times < pairs
	}
	return pairs > 0 && pairs >= others || j.options.cols > 0 && len(bytes.Trim(s.sample, "0123456789+-.\r\n")) == 0
}

func measureLIBSVM(text []byte) (whole, rows, entries int) {
	return len(text), countLines(text), bytes.Count(text, []byte{':'})
}

func readLIBSVM(j *job, _ *source) (*block, error) {
	var pieces []piece
	for _, part := range j.shares() {
		s, err := j.source(part.file)
		if err != nil {
			return nil, err
		}
		more, _, err := j.cut(s, s.start, part, measureLIBSVM)
		if err != nil {
			return nil, err
		}
		pieces = append(pieces, more...)
	}
	b, err := j.newLIBSVMBuilder(pieces)
	if err != nil {
		return nil, err
	}
	if err := j.parsePieces(pieces, func(i int, text []byte) *Error { return b.parsers[i].parse(text) }); err != nil {
		return nil, err
	}
	return j.finishLIBSVM(b.join())
}

// A libsvmBuilder holds the arrays that the parsers of all pieces fill.
type libsvmBuilder struct {
	starts  []int
	columns []int32
	target  []float64
	// values is allocated when the first value other than 1 turns up.
	values  func() []float64
	parsers []libsvmParser
}

func (j *job) newLIBSVMBuilder(pieces []piece) (*libsvmBuilder, error) {
	var rows, entries int
	for _, p := range pieces {
		rows, entries = rows+p.rows, entries+p.entries
	}
	if err := checkMemory(16*int64(rows) + 12*int64(entries)); err != nil {
		return nil, err
	}
	starts, columns, target := make([]int, rows+1), make([]int32, entries), make([]float64, rows)
	b := &libsvmBuilder{starts: starts[:1], columns: columns[:0], target: target[:0]}
	b.values = sync.OnceValue(func() []float64 { return make([]float64, entries) })
	ends := starts[1:]
	for _, p := range pieces {
		offset := entries - len(columns)
		b.parsers = append(b.parsers, libsvmParser{
			options: &j.options, scoring: j.Scoring, labels: labeller{positive: j.options.positive},
			ends: carve(&ends, p.rows), target: carve(&target, p.rows), columns: carve(&columns, p.entries),
			room: func() []float64 { return b.values()[offset:][:p.entries] },
		})
	}
	return b, nil
}

// join closes the gaps that comments and blank lines have left between the pieces.
func (b *libsvmBuilder) join() (*sparseRows, *block) {
	m, result := &sparseRows{starts: b.starts, columns: b.columns}, &block{targets: b.target, targetNames: []string{"label"}}
	if slices.ContainsFunc(b.parsers, func(p libsvmParser) bool { return p.values != nil }) {
		m.values = b.values()[:0]
	}
	labels := factorColumn{name: "label", description: "the label"}
	for i := range b.parsers {
		p := &b.parsers[i]
		for _, end := range p.ends {
			m.starts = append(m.starts, len(m.columns)+end)
		}
		if m.values != nil {
			p.storeValues(len(p.columns))
			m.values = closeUp(m.values, p.values[:len(p.columns)])
		}
		m.columns, m.width = closeUp(m.columns, p.columns), max(m.width, p.width)
		if p.options.oneHot {
			cells{p.target, 0, 1}.recode(labels.spellings.merge(p.spellings.list))
		}
		result.targets = closeUp(result.targets, p.target)
		result.labels.merge(&p.labels)
	}
	result.factors, result.notation = []factorColumn{labels}, plainNotation
	return m, result
}

func (j *job) finishLIBSVM(m *sparseRows, b *block) (*block, error) {
	shapes, err := exchange(j, [2]int{m.rows(), max(m.width, j.options.cols)}, nil)
	if err != nil {
		return nil, err
	}
	rows := 0
	for _, shape := range shapes {
		rows, m.width = rows+shape[0], max(m.width, shape[1])
	}
	if rows > 0 && m.width == 0 {
		return nil, fault("the file has labels but no features").hint("If all are zero, give the width with cols=.")
	}
	if rows > 0 && (j.options.drop != nil || j.options.columns != nil) {
		s := &selection{heading: heading{width: m.width}}
		if err := j.assignRoles(s, nil); err != nil {
			return nil, err
		}
		m.project(s)
	}
	if !j.options.oneHot || j.Targets == 0 {
		b.factors = nil
	}
	if j.Targets == 0 {
		b.targets, b.targetNames = nil, nil
		j.note("left out the labels; `data A, b = load(…)` reads them too")
	}
	b.matrix = m.matrix()
	return b, j.shareSpellings(b)
}
