package dataset

import (
	"encoding/binary"
	"math"
	"strconv"
	"unsafe"

	"github.com/local-curvature/lcdc/internal/text"
)

const npyMagic = "\x93NUMPY"

// An array is the header of a .npy file.
type array struct {
	*source
	rows, cols int
	dimensions int
	fortran    bool
	// offset is where the elements start, and itemSize is the size of one.
	offset, itemSize int64
	decode           func(item []byte) float64
	// native says that the elements are this machine's float64.
	native bool
}

var (
	npyType  = text.Pattern(`['"]descr['"]\s*:\s*['"]([<>|=]?)([a-zA-Z?]\d*)[^'"]*['"]`)
	npyOrder = text.Pattern(`['"]fortran_order['"]\s*:\s*(True|False)`)
	npyShape = text.Pattern(`['"]shape['"]\s*:\s*\(([\d\s,L]*)\)`)
)

func errNPYHeader() *Error {
	return fault("the .npy header is damaged").hint("Save the array again with numpy.save.")
}

func readArray(s *source) (*array, error) {
	header, offset, err := npyHeaderText(s)
	if err != nil {
		return nil, err
	}
	order, shape := npyOrder().FindSubmatch(header), npyShape().FindSubmatch(header)
	if order == nil || shape == nil {
		return nil, errNPYHeader()
	}
	a := &array{source: s, offset: offset, fortran: string(order[1]) == "True"}
	if err := a.setType(npyType().FindSubmatch(header)); err != nil {
		return nil, err
	}
	return a, a.setShape(digitRun().FindAll(shape[1], -1))
}

func npyHeaderText(s *source) (header []byte, end int64, err error) {
	if len(s.head) < 12 {
		return nil, 0, errNPYHeader()
	}
	start, length := int64(10), int64(binary.LittleEndian.Uint16(s.head[8:]))
	if version := s.head[6]; version > 1 {
		start, length = 12, int64(binary.LittleEndian.Uint32(s.head[8:]))
	}
	if length > 1<<20 || start+length > s.size {
		return nil, 0, errNPYHeader()
	}
	header = make([]byte, length)
	return header, start + length, s.read(header, start)
}

func (a *array) setType(match [][]byte) error {
	const remedy = "Save a plain array of real numbers, such as numpy.save(path, array.astype(float))."
	if match == nil {
		return fault("the array holds records, not numbers").hint(remedy)
	}
	var order binary.ByteOrder = binary.LittleEndian
	if string(match[1]) == ">" {
		order = binary.BigEndian
	}
	code := string(match[2])
	if a.decode = npyDecoder(code, order); a.decode == nil {
		return fault("cannot read the element type %s as real numbers", quote(code)).hint(remedy)
	}
	a.itemSize = int64(code[1] - '0')
	one := uint16(1)
	a.native = code == "f8" && order.Uint16((*[2]byte)(unsafe.Pointer(&one))[:]) == one
	return nil
}

func npyDecoder(code string, order binary.ByteOrder) func([]byte) float64 {
	return map[string]func([]byte) float64{
		"b1": func(b []byte) float64 { return float64(min(b[0], 1)) },
		"u1": func(b []byte) float64 { return float64(b[0]) },
		"u2": func(b []byte) float64 { return float64(order.Uint16(b)) },
		"u4": func(b []byte) float64 { return float64(order.Uint32(b)) },
		"u8": func(b []byte) float64 { return float64(order.Uint64(b)) },
		"i1": func(b []byte) float64 { return float64(int8(b[0])) },
		"i2": func(b []byte) float64 { return float64(int16(order.Uint16(b))) },
		"i4": func(b []byte) float64 { return float64(int32(order.Uint32(b))) },
		"i8": func(b []byte) float64 { return float64(int64(order.Uint64(b))) },
		"f2": func(b []byte) float64 { return HalfFloat(order.Uint16(b)) },
		"f4": func(b []byte) float64 { return float64(math.Float32frombits(order.Uint32(b))) },
		"f8": func(b []byte) float64 { return math.Float64frombits(order.Uint64(b)) },
	}[code]
}

// HalfFloat returns the value of an IEEE 754 half-precision number.
func HalfFloat(bits uint16) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&0x1f), float64(bits&0x3ff)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 0x1f:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return sign * math.Inf(1)
	}
	return math.NaN()
}

// setShape takes a vector as one column, and checks the shape against the file's size.
func (a *array) setShape(lengths [][]byte) error {
	if len(lengths) > 2 {
		return fault("the array has %d dimensions, but data has one or two", len(lengths)).
			hint("Reshape it, for example with array.reshape(len(array), -1).")
	}
	shape := [2]int{1, 1}
	for i, digits := range lengths {
		var err error
		if shape[i], err = strconv.Atoi(string(digits)); err != nil {
			return errNPYHeader()
		}
	}
	a.rows, a.cols, a.dimensions = shape[0], shape[1], len(lengths)
	switch items := (a.size - a.offset) / a.itemSize; {
	case a.cols == 0:
		return fault("the array has no columns")
	case a.cols > MaxColumns || a.rows == 0 && a.cols > maxTableColumns:
		return fault("the array is wider than the limit of %d columns", MaxColumns)
	case int64(a.rows) > items/int64(a.cols):
		return fault("the file is cut short: its header declares %d × %d values, but it holds %d", a.rows, a.cols, items).
			hint("Download or save it again.")
	case int64(a.rows)*int64(a.cols) < items:
		return fault("the file goes on after its %d × %d array", a.rows, a.cols).hint("Save one array in each file.")
	}
	return nil
}
