package dsl

import "strings"

var statementKeywords = map[string]bool{
	"data": true, "param": true, "var": true, "let": true, "plugin": true, "subject": true,
	"minimize": true, "maximize": true, "minimise": true, "maximise": true,
}

// spellings maps what may be written to the operator it is. Longer ones come first.
var spellings = [][2]string{
	{".*", ".*"}, {"./", "./"}, {"==", "=="}, {"!=", "!="}, {"<=", "<="}, {">=", ">="},
	{">>", ">>"}, {"<<", "<<"}, {"⪰", ">>"}, {"⪯", "<<"}, {"≽", ">>"}, {"≼", "<<"},
	{".×", ".*"}, {"−", "-"}, {"–", "-"}, {"×", "*"}, {"·", "*"}, {"⋅", "*"}, {"∗", "*"},
	{"≤", "<="}, {"≥", ">="}, {"≠", "!="}, {"’", "'"}, {"′", "'"}, {"ᵀ", "'"},
}

// foreignSpellings are those of other languages, with what to write instead.
var foreignSpellings = [][2]string{
	{"**", "Write ^ for a power."},
	{".^", "Write ^, which is elementwise already."},
	{"@", "Write * for the matrix product."},
	{"&", "Separate constraints with commas. In a condition after if, write and."},
	{"=>", "Write >=."},
	{"=<", "Write <=."},
	{"//", "A comment starts with #."},
	{"%", "A comment starts with #."},
	{";", "A statement ends with its line, and a matrix is written [[1, 0], [0, 2]]."},
	{"||", "Write norm(v, p). In a condition after if, write or."},
	{"‖", "Write norm(v, p)."},
	{"|", "Write abs(t)."},
	{"²", "Write ^2."},
	{"³", "Write ^3."},
	{"{", "Use round brackets to group, and square ones for a set."},
	{"\\", "A statement goes on by itself if its line ends in an operator."},
}

func (s *scanner) operator(rest string, r rune, size int) {
	for _, foreign := range foreignSpellings {
		if strings.HasPrefix(rest, foreign[0]) {
			s.fail(len(foreign[0]), foreign[1], "%s is not an operator", foreign[0])
		}
	}
	for _, spelling := range spellings {
		if strings.HasPrefix(rest, spelling[0]) {
			s.emitOperator(spelling[1], len(spelling[0]))
			return
		}
	}
	if !strings.ContainsRune("+-*/^'()[],:=<>", r) {
		s.fail(size, "Remove it, or put it in a comment after #.", "the character %q has no meaning here", r)
	}
	s.emitOperator(string(r), size)
}

func (s *scanner) emitOperator(operator string, bytes int) {
	binary := s.afterOperand()
	s.emit(tokenOperator, operator, bytes)
	token, enclosing := s.tokens[len(s.tokens)-1], 0
	if len(s.open) > 0 {
		enclosing = s.open[len(s.open)-1].pending
	}
	switch {
	case operator == "(" || operator == "[":
		s.pending++
		s.open = append(s.open, opener{token, s.pending})
	case operator == ")" || operator == "]":
		if len(s.open) == 0 {
			s.place(token).Fail("Remove it, or add the opening bracket.", "this %s closes nothing", operator)
		}
		s.pending, s.open = enclosing-1, s.open[:len(s.open)-1]
	case operator == "^" || operator == "'" || !binary:
		s.pending++
	default:
		s.pending = enclosing
	}
	if s.pending > maxNesting {
		s.place(token).Fail("Name inner parts with let.", "the expression is nested more than %d deep", maxNesting)
	}
}
