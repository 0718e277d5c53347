package programme

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/internal/dataset"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/text"
)

// The limits are listed in docs/formats.md.
const (
	// MaxBytes is the size of the largest file, also after unpacking. It keeps lines and indices within 32 bits.
	MaxBytes = 1 << 30
	// memoryPerByte is about the most that reading takes for each byte of text.
	memoryPerByte = 8
)

// Format is a way to write a programme.
type Format struct {
	Name       string
	extensions []string
	parse      func(content string) (*Programme, error)
}

var formats = []Format{
	{"mps", []string{".mps", ".qps", ".fmps", ".freemps"}, parseMPS},
	{"lp", []string{".lp"}, parseLP},
	{"cbf", []string{".cbf"}, parseCBF},
	{"sdpa", []string{".dat-s", ".sdpa"}, parseSDPA},
}

// FormatNames lists the formats that Read takes.
func FormatNames() (names []string) {
	for _, format := range formats {
		names = append(names, format.Name)
	}
	return names
}

// Extensions lists the endings that name a format.
func Extensions() (extensions []string) {
	for _, format := range formats {
		extensions = append(extensions, format.extensions...)
	}
	return extensions
}

// FormatNamed returns nil if there is none of that name.
func FormatNamed(name string) *Format {
	return findFormat(func(f Format) bool { return strings.EqualFold(f.Name, name) })
}

// FormatOf returns the format that a path's ending names, before that of any compression, or nil.
func FormatOf(path string) *Format {
	extension := dataset.Extension(path)
	return findFormat(func(f Format) bool { return slices.Contains(f.extensions, extension) })
}

func findFormat(matches func(Format) bool) *Format {
	if at := slices.IndexFunc(formats, matches); at >= 0 {
		return &formats[at]
	}
	return nil
}

// Options say how to read a file.
type Options struct {
	// Name is what errors call the file.
	Name string
	// Relax lets integer and semi-continuous variables take any value within their bounds.
	Relax bool
}

// Read takes the content of a file, plain or compressed. Its error is a *dataset.Error.
func (f *Format) Read(raw []byte, options Options) (*Programme, error) {
	p, err := f.read(raw, options.Relax)
	if err == nil {
		return p, nil
	}
	fault, ok := errors.AsType[*dataset.Error](err)
	if !ok {
		fault = &dataset.Error{Message: err.Error()}
	}
	fault.File = options.Name
	return nil, fault
}

func (f *Format) read(raw []byte, relax bool) (*Programme, error) {
	var plain limitedText
	if err := dataset.Unpack(&plain, raw); err != nil {
		return nil, err
	}
	decoded, err := text.Decode(plain.content.Bytes())
	if err != nil {
		return nil, err
	}
	p, err := f.parse(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(decoded)))
	if err != nil {
		return nil, err
	}
	if len(p.Columns) == 0 {
		return nil, errors.New("the programme has no variables")
	}
	return p, p.relax(relax)
}

// limitedText collects a file's text, unless it is too long or cannot be read within the memory.
type limitedText struct{ content bytes.Buffer }

func (t *limitedText) Write(part []byte) (int, error) {
	size := t.content.Len() + len(part)
	if size > MaxBytes {
		return 0, faultAt(0, "a programme may have at most %d MiB, also when unpacked", MaxBytes>>20)
	}
	if size > t.content.Cap() {
		if err := checkMemory(memoryPerByte * float64(size)); err != nil {
			return 0, err
		}
	}
	return t.content.Write(part)
}

func checkMemory(bytes float64) error {
	if shortage := memory.Shortage(bytes); shortage != "" {
		return withHint(faultAt(0, "the programme needs %s", shortage), memory.Remedy)
	}
	return nil
}

// relax refuses discrete variables, or notes that they are taken as continuous.
func (p *Programme) relax(allowed bool) error {
	count := 0
	for j, column := range p.Columns {
		if column.discreteAt == 0 {
			continue
		}
		if !allowed {
			return withHint(faultAt(column.discreteAt, "%s is an integer or semi-continuous variable, which makes the problem not convex", p.columnText(j)),
				"Give --relax to solve the continuous relaxation, whose optimum bounds that of the file.")
		}
		count++
	}
	if count > 0 {
		p.note("this is the continuous relaxation: %d of the %d variables are integer or semi-continuous in the file", count, len(p.Columns))
	}
	return nil
}

func (p *Programme) columnText(j int) string {
	if p.Named {
		return quoted(p.Columns[j].Name)
	}
	return fmt.Sprintf("the variable with index %d", j)
}

func (p *Programme) note(format string, args ...any) {
	p.Notes = append(p.Notes, fmt.Sprintf(format, args...))
}

func faultAt(line int, format string, args ...any) *dataset.Error {
	return &dataset.Error{Line: line, Message: fmt.Sprintf(format, args...)}
}

func withHint(fault *dataset.Error, hint string) error {
	fault.Hint = hint
	return fault
}

func quoted(word string) string { return fmt.Sprintf("%.60q", word) }

// checkLimits refuses the infinite limits that no number meets.
func checkLimits(name string, lower, upper float64, line int) error {
	if lower == infinity || upper == -infinity || math.IsNaN(lower) || math.IsNaN(upper) {
		return withHint(faultAt(line, "no number meets the infinite limit of %s", quoted(name)),
			"Only an upper limit may be infinite, and only a lower one minus infinite. Limits count as infinite from 1e20.")
	}
	return nil
}

// columnsText names the first of some columns, and counts the others.
func (p *Programme) columnsText(columns []int) string {
	if len(columns) == 1 {
		return p.columnText(columns[0])
	}
	return fmt.Sprintf("%s and %d more", p.columnText(columns[0]), len(columns)-1)
}
