package xlsx

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/local-curvature/lcdc/internal/dataset"
	"github.com/local-curvature/lcdc/internal/memory"
	"github.com/local-curvature/lcdc/internal/text"
)

// A workbook is the main part of the file, and what its sheets share. Names in the XML are
// matched without their namespaces, which differ between the strict and the transitional form.
type workbook struct {
	Sheets []struct {
		Name  string `xml:"name,attr"`
		State string `xml:"state,attr"`
		Link  string `xml:"id,attr"`
	} `xml:"sheets>sheet"`
	Properties struct {
		From1904 truth `xml:"date1904,attr"`
	} `xml:"workbookPr"`
	Calculation struct {
		OnLoad truth `xml:"fullCalcOnLoad,attr"`
	} `xml:"calcPr"`

	parts map[string]*zip.File
	links []link
	texts []string
	// showsDate says for each style whether it shows numbers as dates or times.
	showsDate []bool
}

type truth string

func (t truth) isTrue() bool { return t == "1" || t == "true" }

// A link leads from one part to another.
type link struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

// richText is a text in one piece or in runs of different fonts.
type richText struct {
	Plain string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

var escapedCharacter = text.Pattern(`_x[0-9A-Fa-f]{4}_`)

func (t richText) String() string { return unescape(t.Plain + strings.Join(t.Runs, "")) }

// sharedTexts takes the texts one at a time, so that it can claim its memory as it grows.
type sharedTexts []string

func (s *sharedTexts) UnmarshalXML(d *xml.Decoder, start xml.StartElement) error {
	var t richText
	err := d.DecodeElement(&t, &start)
	*s = append(memory.Grow(*s, 1), t.String())
	return err
}

// unescape decodes the characters that are written as in _x000A_.
func unescape(stored string) string {
	return escapedCharacter().ReplaceAllStringFunc(stored, func(escaped string) string {
		code, _ := strconv.ParseUint(escaped[2:6], 16, 16)
		return string(rune(code))
	})
}

func openWorkbook(in dataset.Input) (*workbook, error) {
	b := &workbook{}
	var err error
	if b.parts, err = listParts(in); err != nil {
		return nil, err
	}
	links, err := b.linksOf("")
	if err != nil {
		return nil, err
	}
	main := cmp.Or(append(targets(links, "/officeDocument"), "xl/workbook.xml")...)
	if path.Ext(main) == ".bin" || b.parts[main] == nil && b.parts["word/document.xml"] != nil {
		return nil, &dataset.Error{Message: "cannot read this kind of Office file", Hint: "Save the data as .xlsx or CSV."}
	}
	if err := b.decode(main, b); err != nil {
		return nil, err
	}
	for k := range b.Sheets {
		b.Sheets[k].Name = unescape(b.Sheets[k].Name)
	}
	if b.links, err = b.linksOf(main); err != nil {
		return nil, err
	}
	shared := struct {
		Texts *sharedTexts `xml:"si"`
	}{(*sharedTexts)(&b.texts)}
	var styles styleSheet
	for _, part := range targets(b.links, "/sharedStrings") {
		err = errors.Join(err, b.decode(part, &shared))
	}
	for _, part := range targets(b.links, "/styles") {
		err = errors.Join(err, b.decode(part, &styles))
	}
	b.showsDate = styles.dates()
	return b, err
}

func (b *workbook) linksOf(part string) ([]link, error) {
	folder, base := path.Split(part)
	var listed struct {
		Links []link `xml:"Relationship"`
	}
	name := folder + "_rels/" + base + ".rels"
	if b.parts[name] == nil {
		return nil, nil
	}
	err := b.decode(name, &listed)
	for k, l := range listed.Links {
		listed.Links[k].Target = partName(part, l.Target)
	}
	return listed.Links, err
}

// targets returns the parts that links of a kind lead to.
func targets(links []link, kind string) (parts []string) {
	for _, l := range links {
		if strings.HasSuffix(l.Type, kind) {
			parts = append(parts, l.Target)
		}
	}
	return parts
}

func (b *workbook) sheetNames() (names []string) {
	for _, s := range b.Sheets {
		names = append(names, s.Name)
	}
	return names
}

func (b *workbook) sheetPart(index int) (string, error) {
	k := slices.IndexFunc(b.links, func(l link) bool { return l.ID == b.Sheets[index].Link })
	if k < 0 {
		return "", fmt.Errorf("it lacks the sheet %.40q", b.Sheets[index].Name)
	}
	return b.links[k].Target, nil
}

// epoch is day 0 of the workbook's dates.
func (b *workbook) epoch() time.Time {
	if b.Properties.From1904.isTrue() {
		return time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	return time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
}
