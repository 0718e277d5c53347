package xlsx

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"net/url"
	"path"
	"strings"

	"golang.org/x/text/encoding/charmap"

	"github.com/local-curvature/lcdc/internal/dataset"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/text"
)

// maxUnpacked is lower than for other formats, because a sheet is held in memory.
const maxUnpacked = 1 << 30

func listParts(in dataset.Input) (map[string]*zip.File, error) {
	archive, err := zip.NewReader(in, in.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, err
	}
	limit, parts := min(dataset.ExpansionLimit(in.Size()), maxUnpacked), map[string]*zip.File{}
	room := uint64(limit)
	for _, part := range archive.File {
		if part.UncompressedSize64 > room {
			return nil, &dataset.Error{
				Message: fmt.Sprintf("the workbook unpacks to more than the limit of %d MiB", limit>>20),
				Hint:    "Save the sheet as CSV.",
			}
		}
		room -= part.UncompressedSize64
		parts[partName("", part.Name)] = part
	}
	return parts, nil
}

// partName resolves a reference from a part. Names of parts are URIs, whose case does not count,
// and writers differ in whether they escape them in the archive, in the links or in both.
func partName(from, reference string) string {
	if plain, err := url.PathUnescape(reference); err == nil {
		reference = plain
	}
	if reference = strings.ReplaceAll(reference, `\`, "/"); !path.IsAbs(reference) {
		reference = path.Join("/", path.Dir(from), reference)
	}
	return strings.ToLower(reference[1:])
}

// read passes the XML of a part to parse.
func (b *workbook) read(name string, parse func(*xml.Decoder) error) error {
	if b.parts[name] == nil {
		return fmt.Errorf("it lacks the part %.80q", name)
	}
	content, err := b.parts[name].Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return &dataset.Error{
			Message: fmt.Sprintf("cannot read the zip method %d, with which the workbook is compressed", b.parts[name].Method),
			Hint:    "Open it in a spreadsheet and save it again.",
		}
	} else if err != nil {
		return err
	}
	defer func() { _ = content.Close() }()
	if err := parse(newDecoder(claimingReader{content})); err != nil {
		return err
	}
	// The checksum is tested at the end.
	_, err = io.Copy(io.Discard, content)
	return err
}

// claimingReader claims what decoding the XML allocates, in many small parts.
type claimingReader struct{ io.Reader }

func (r claimingReader) Read(dst []byte) (int, error) {
	const allocatedPerByte = 32
	n, err := r.Reader.Read(dst)
	memory.Claim(allocatedPerByte * n)
	return n, err
}

func newDecoder(content io.Reader) *xml.Decoder {
	buffered := bufio.NewReader(content)
	content = buffered
	// An error comes again when the part is read.
	head, _ := buffered.Peek(256)
	if wide := text.WideEncoding(head); wide != nil {
		content = wide.NewDecoder().Reader(buffered)
	}
	decoder := xml.NewDecoder(content)
	decoder.CharsetReader = func(label string, raw io.Reader) (io.Reader, error) {
		switch label = strings.ToLower(label); {
		case strings.HasPrefix(label, "utf"):
			return raw, nil // It is UTF-8 by now.
		case label == "iso-8859-1", label == "windows-1252", label == "us-ascii":
			return charmap.Windows1252.NewDecoder().Reader(raw), nil
		}
		return nil, errors.New("the encoding is unknown")
	}
	return xml.NewTokenDecoder(&alternateFilter{source: decoder})
}

func (b *workbook) decode(name string, into any) error {
	return b.read(name, func(d *xml.Decoder) error { return d.Decode(into) })
}
