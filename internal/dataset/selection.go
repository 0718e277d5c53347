package dataset

import (
	"maps"
	"slices"

	"github.com/local-curvature/lcdc/internal/text"
)

// A role says what becomes of a file's column: its index in the matrix, or one of these.
type role int32

const (
	unused role = -1 - iota
	targetRole
	// counter and margin columns are left out, as long as they number the rows or stay empty.
	counter
	margin
	// An index is left out whatever it holds.
	index
)

// A selection is the outcome of target=, drop=, columns= and categorical=.
type selection struct {
	heading
	roles []role
	// features lists the file's column for each column of the matrix.
	features []int
	// targets lists the file's column for each target, or -1 if it lacks that one.
	targets []int
	// factors lists the features and targets that hold levels, and guessed those of them
	// that only categorical="auto" makes so.
	factors, guessed []int
	// ids lists the columns of id=, which are no features unless columns= names them.
	ids []int
	// counters lists the columns with that role.
	counters []int
	// excluded marks the columns that drop= names.
	excluded map[int]bool
	// spare lists the columns that a fitted model does not need.
	spare []int
}

func (s *selection) isUsed(column int) bool {
	return s.roles[column] >= 0 || s.roles[column] == targetRole
}

// dropOption is the drop= that leaves out these columns as well as those that it names now.
func (s *selection) dropOption(columns ...int) string {
	return "drop=" + s.spellingOfAll(slices.Sorted(slices.Values(slices.AppendSeq(columns, maps.Keys(s.excluded)))))
}

// selectColumns applies the options to a file whose targets are among its columns. Idle gives
// the columns that are left out unless an option asks for them, and wordy those that may hold
// only words.
func (j *job) selectColumns(h heading, idle map[int]role, wordy []int) (*selection, error) {
	s := &selection{heading: h}
	if err := j.findTargets(s); err != nil {
		return nil, err
	}
	if err := j.findIDs(s); err != nil {
		return nil, err
	}
	if err := j.assignRoles(s, idle); err != nil {
		return nil, err
	}
	if (j.options.positive != nil || j.options.oneHot) && j.Targets == 0 {
		if len(s.features) != 1 {
			return nil, fault("positive= and onehot= need a target, or a single column").hint("Write: data A, b = load(…).")
		}
		s.targets, s.roles[s.features[0]], s.features = s.features, targetRole, nil
	}
	return s, j.findFactors(s, wordy)
}

func (j *job) findTargets(s *selection) error {
	if j.Targets == 0 {
		return nil
	}
	if j.options.targets == nil && !j.Scoring {
		err := fault("a table needs target= to say which column is the target").
			hint("Add it to load, such as target=%s, or pass --target.", s.spelling(s.width-1))
		if s.names != nil {
			err.Hint += " The columns are " + quoteAll(s.names) + "."
		}
		return err
	}
	for _, r := range j.options.targets {
		columns, err := s.findAll("target", r, j.Scoring)
		switch {
		case err != nil:
			return err
		case columns == nil:
			columns = []int{-1}
		case len(columns) > 1 && (j.Targets > 1 || j.options.oneHot):
			return fault("the target %s is several columns", quote(r.name)).hint("Name one of them, such as %s.", s.spelling(columns[0]))
		case slices.Contains(s.targets, columns[0]):
			return fault("target= lists %s twice", s.describe(columns[0]))
		}
		s.targets = append(s.targets, columns...)
	}
	return nil
}

func (j *job) assignRoles(s *selection, idle map[int]role) error {
	kept, err := j.keptColumns(&s.heading, idle)
	if err != nil {
		return err
	}
	if err := j.excludeColumns(s); err != nil {
		return err
	}
	s.roles = slices.Repeat([]role{unused}, s.width)
	for column, r := range idle {
		if !s.excluded[column] && j.options.columns == nil && !slices.Contains(s.ids, column) {
			s.roles[column] = r
		}
	}
	for _, column := range s.targets {
		if column >= 0 {
			s.roles[column] = targetRole
		}
	}
	needed := s.named(j.fittedColumns())
	for _, column := range kept {
		switch {
		case s.roles[column] >= 0:
			return fault("columns= lists %s twice", s.describe(column))
		case s.excluded[column] || s.roles[column] == targetRole:
		case j.options.columns == nil && slices.Contains(s.ids, column):
		case needed != nil && !needed[column]:
			s.spare = append(s.spare, column)
		default:
			s.roles[column], s.features = role(len(s.features)), append(s.features, column)
		}
	}
	for column, r := range s.roles {
		if r == counter {
			s.counters = append(s.counters, column)
		}
	}
	if len(s.features) == 0 {
		return fault("no column is left for the matrix").
			hint("The file has %s. Set separator= if it should have more.", plural(s.width, "column"))
	}
	return nil
}

func (j *job) excludeColumns(s *selection) error {
	s.excluded = map[int]bool{}
	for _, r := range j.options.drop {
		columns, err := s.findAll("drop", r, j.Scoring)
		if err != nil {
			return err
		}
		for _, column := range columns {
			if slices.Contains(s.targets, column) {
				return fault("%s is both the target and in drop=", s.describe(column))
			}
			s.excluded[column] = true
		}
	}
	return nil
}

func (j *job) keptColumns(h *heading, idle map[int]role) (kept []int, err error) {
	for _, r := range j.options.columns {
		columns, err := h.findAll("columns", r, j.Scoring && slices.Contains(j.options.targets, r))
		if err != nil {
			return nil, err
		}
		kept = append(kept, columns...)
	}
	if j.options.columns == nil {
		for column := range h.width {
			if _, ok := idle[column]; !ok {
				kept = append(kept, column)
			}
		}
	}
	return kept, nil
}

// known returns the fitted model's factors for the matrix, which is 0, or for a target's name.
func (j *job) known(name int) []Factor {
	if name < len(j.Known) {
		return j.Known[name]
	}
	return nil
}

// findFactor prefers the exact name, since two columns may differ only in case.
func findFactor(factors []Factor, name string) *Factor {
	k := slices.IndexFunc(factors, func(f Factor) bool { return f.Column == name })
	if k < 0 {
		k = slices.IndexFunc(factors, func(f Factor) bool { return text.Fold(f.Column) == text.Fold(name) })
	}
	if k < 0 {
		return nil
	}
	return &factors[k]
}

// fittedColumns is Fitted with each factor in the place of its indicators.
func (j *job) fittedColumns() (names []string) {
	if j.Fitted == nil {
		return nil
	}
	indicators := map[string]bool{}
	for _, f := range j.known(0) {
		names = append(names, f.Column)
		for _, name := range f.Indicators() {
			indicators[name] = true
		}
	}
	return append(names, slices.DeleteFunc(slices.Clone(j.Fitted), func(name string) bool { return indicators[name] })...)
}

// findFactors lets a fitted model decide which features are factors, whatever new rows look like.
func (j *job) findFactors(s *selection, wordy []int) error {
	named := map[int]bool{}
	for _, r := range j.options.categorical {
		columns, err := s.findAll("categorical", r, j.Scoring)
		if err != nil {
			return err
		}
		for _, column := range columns {
			if named[column] = true; !s.isUsed(column) && !j.Scoring {
				return fault("%s is in categorical=, but is left out", s.describe(column)).hint("Remove it from categorical=, or keep the column.")
			}
		}
	}
	for _, column := range s.features {
		fitted := findFactor(j.known(0), s.name(column)) != nil
		switch {
		case j.Scoring && j.known(0) != nil && !fitted:
		case named[column] || fitted && (j.Scoring || j.options.auto):
			s.factors = append(s.factors, column)
		case slices.Contains(wordy, column):
			s.factors, s.guessed = append(s.factors, column), append(s.guessed, column)
		}
	}
	for k, column := range s.targets {
		switch {
		case k == 0 && named[column] && j.options.positive != nil:
			return fault("the target, %s, is in categorical= and also has positive=", s.describe(column)).hint("Remove one of them.")
		case column >= 0 && (named[column] || k == 0 && j.options.oneHot):
			s.factors = append(s.factors, column)
		}
	}
	return nil
}

// label gives a block the names and the kinds of its columns.
func (s *selection) label(b *block) {
	for _, column := range s.factors {
		b.factors = append(b.factors, factorColumn{name: s.name(column), description: s.describe(column),
			feature: int(s.roles[column]), target: slices.Index(s.targets, column), isText: s.kind(column).Text})
	}
	for _, column := range s.targets {
		name := ""
		if column >= 0 {
			name = s.name(column)
		}
		b.targetNames = append(b.targetNames, name)
	}
	if s.names == nil && !slices.ContainsFunc(s.factors, func(column int) bool { return s.roles[column] >= 0 }) {
		return
	}
	for _, column := range s.features {
		b.columns = append(b.columns, s.name(column))
	}
	for _, column := range s.spare {
		b.spare = append(b.spare, s.name(column))
	}
}
