package programme

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/alecthomas/participle/v2/lexer"
)

type lpSection int

const (
	beforeObjective lpSection = iota
	minimizeSection
	maximizeSection
	constraintSection
	boundSection
	integerSection
	binarySection
	semiContinuousSection
	unsupportedSection
	afterEnd
)

// lpHeaders gives the section that each keyword starts, with its tokens in lower case and one space apart.
var lpHeaders = map[string]lpSection{
	"minimize": minimizeSection, "minimise": minimizeSection, "minimum": minimizeSection, "min": minimizeSection,
	"maximize": maximizeSection, "maximise": maximizeSection, "maximum": maximizeSection, "max": maximizeSection,
	"subject to": constraintSection, "such that": constraintSection, "st": constraintSection, "s.t.": constraintSection,
	"st.": constraintSection, "lazy constraints": constraintSection,
	"bounds": boundSection, "bound": boundSection,
	"generals": integerSection, "general": integerSection, "gen": integerSection, "integers": integerSection, "integer": integerSection,
	"binaries": binarySection, "binary": binarySection, "bin": binarySection,
	"semi - continuous": semiContinuousSection, "semis": semiContinuousSection, "semi": semiContinuousSection,
	"sos": unsupportedSection, "user cuts": unsupportedSection, "general constraints": unsupportedSection,
	"pwlobj": unsupportedSection, "pwl": unsupportedSection,
	"end": afterEnd,
}

// longestHeader counts tokens.
const longestHeader = 3

// lpReader reads CPLEX's LP format. It parses one statement at a time, so that the tokens of a
// large file are never held together.
type lpReader struct {
	Programme
	section lpSection
	// pending holds the tokens of a statement that may go on.
	pending []lexer.Token

	columns map[string]int
	// rowLines holds the line of each row with a name.
	rowLines       map[string]int
	lowerGiven     map[int]bool
	semiContinuous []int
}

func parseLP(content string) (*Programme, error) {
	r := &lpReader{columns: map[string]int{}, rowLines: map[string]int{}, lowerGiven: map[int]bool{}}
	r.Named = true
	line := 0
	for text := range strings.Lines(content) {
		line++
		text, _, _ = strings.Cut(text, `\`)
		if err := r.readLine(text, line); err != nil {
			return nil, err
		}
	}
	if r.section != afterEnd {
		return nil, withHint(faultAt(line, "the file ends without End"), "It may have been cut short.")
	}
	r.nameRows()
	r.finishBounds()
	return &r.Programme, nil
}

func (r *lpReader) readLine(text string, line int) error {
	tokens, err := lpTokens(text, line)
	if err != nil || len(tokens) == 0 {
		return err
	}
	if section, length := r.header(tokens, text[0] == ' ' || text[0] == '\t'); length > 0 {
		if err := r.endStatement(); err != nil {
			return err
		}
		r.section, tokens = section, tokens[length:]
		r.Maximize = r.Maximize || section == maximizeSection
	}
	if len(tokens) == 0 {
		return nil
	}
	switch r.section {
	case beforeObjective:
		return withHint(faultAt(line, "an LP file starts with Minimize or Maximize, not %s", quoted(strings.TrimSpace(text))),
			"lcdc reads the LP format of CPLEX, and not that of lp_solve.")
	case afterEnd:
		return faultAt(line, "text follows End")
	case unsupportedSection:
		return withHint(faultAt(line, "this section belongs to integer programming, which lcdc does not do"), "Remove the section to solve the rest.")
	case integerSection, binarySection, semiContinuousSection:
		return r.readDiscrete(tokens)
	}
	return r.extendStatement(tokens)
}

// header returns the section that a line starts, and the tokens of its keyword, or 0. Variables
// and rows may be named as keywords are, so the place of the word decides.
func (r *lpReader) header(tokens []lexer.Token, indented bool) (section lpSection, length int) {
	for length = min(len(tokens), longestHeader); length > 0; length-- {
		var words []string
		for _, token := range tokens[:length] {
			words = append(words, strings.ToLower(token.Value))
		}
		section, known := lpHeaders[strings.Join(words, " ")]
		if known && r.mayStart(section, tokens[:length], tokens[length:], indented) {
			return section, length
		}
	}
	return r.section, 0
}

func (r *lpReader) mayStart(section lpSection, keyword, rest []lexer.Token, indented bool) bool {
	isObjective := section == minimizeSection || section == maximizeSection
	inObjective := r.section == minimizeSection || r.section == maximizeSection
	awaitsName := len(r.pending) > 0 && r.pending[len(r.pending)-1].Type == signToken
	_, isVariable := r.columns[keyword[0].Value]
	switch {
	case r.section == beforeObjective || isObjective:
		return r.section == beforeObjective && isObjective
	case r.section == afterEnd || awaitsName:
		return false
	case len(keyword) > 1:
		return true
	case keyword[0].Type == labelToken || isVariable && indented:
		return false
	case len(rest) == 0:
		return true
	case section == constraintSection:
		return inObjective && (!indented || rest[0].Type == labelToken)
	}
	return !indented && !isVariable && rest[0].Type != relationToken && rest[0].Type != signToken && !isFree(rest[0])
}

func isFree(token lexer.Token) bool {
	return token.Type == nameToken && strings.EqualFold(token.Value, "free")
}

// extendStatement adds a line. A bound ends with its line, and a constraint before a label or
// with a line that ends in its limit.
func (r *lpReader) extendStatement(tokens []lexer.Token) error {
	for _, token := range tokens {
		if token.Type == labelToken && r.section == constraintSection {
			if err := r.endStatement(); err != nil {
				return err
			}
		}
		r.pending = append(r.pending, token)
	}
	if r.section == boundSection || r.section == constraintSection && endsInLimit(r.pending) {
		return r.endStatement()
	}
	return nil
}

func endsInLimit(tokens []lexer.Token) bool {
	last := len(tokens) - 1
	for _, token := range slices.Backward(tokens[:last]) {
		if tokens[last].Type != numberToken || token.Type != signToken {
			return tokens[last].Type == numberToken && token.Type == relationToken
		}
	}
	return false
}

func (r *lpReader) endStatement() error {
	tokens := r.pending
	r.pending = r.pending[:0]
	if len(tokens) == 0 {
		return nil
	}
	if r.section == boundSection && len(tokens) == 2 && tokens[0].Type == nameToken && isFree(tokens[1]) {
		return r.setBounds(r.column(tokens[0].Value), lpLimits{-infinity, infinity, true, true}, tokens[0].Pos.Line)
	}
	statement, err := parseLPStatement(tokens)
	switch {
	case err != nil:
		return err
	case r.section == boundSection:
		return r.readBound(statement)
	case r.section == constraintSection:
		return r.readConstraint(statement)
	}
	return r.readObjective(statement)
}

// column declares a variable at its first use.
func (r *lpReader) column(name string) int {
	j, known := r.columns[name]
	if !known {
		j = len(r.Columns)
		r.columns[name] = j
		r.Columns = append(r.Columns, Column{Name: name, Upper: infinity})
	}
	return j
}

func (r *lpReader) readDiscrete(tokens []lexer.Token) error {
	for _, token := range tokens {
		if token.Type != nameToken {
			return faultAt(token.Pos.Line, "this section lists variables, but %s is no name", quoted(token.Value))
		}
		j := r.column(token.Value)
		column := &r.Columns[j]
		column.discreteAt = cmp.Or(column.discreteAt, token.Pos.Line)
		if r.section == binarySection {
			column.Lower, column.Upper = max(column.Lower, 0), min(column.Upper, 1)
		}
		if r.section == semiContinuousSection {
			r.semiContinuous = append(r.semiContinuous, j)
		}
	}
	return nil
}

// nameRows calls a row without a label c and its position.
func (r *lpReader) nameRows() {
	for i := range r.Rows {
		if r.Rows[i].Name != "" {
			continue
		}
		name := "c" + strconv.Itoa(i+1)
		for r.rowLines[name] > 0 {
			name += "_"
		}
		r.Rows[i].Name = name
	}
}

func (r *lpReader) finishBounds() {
	for _, j := range r.semiContinuous {
		r.Columns[j].includeZero()
	}
	var negative []int
	for j, column := range r.Columns {
		if column.Upper < 0 && !r.lowerGiven[j] {
			negative = append(negative, j)
		}
	}
	if negative != nil {
		r.note("in an LP file the lower bound stays 0 under a negative upper one, for %s; write -inf <= before the name to lift it", r.columnsText(negative))
	}
}
