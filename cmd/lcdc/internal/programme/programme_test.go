package programme

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// describe writes a programme out in a form that is the same for all formats.
func describe(p *Programme) string {
	name := func(j int32) string { return p.Columns[j].Name }
	quadratic := func(hessian []Entry) (text string) {
		for _, e := range hessian {
			text += fmt.Sprintf(" %g:%s:%s", e.Value, name(e.Row), name(e.Column))
		}
		return text
	}
	lines := []string{fmt.Sprintf("max=%t %g%s", p.Maximize, p.Constant+0, quadratic(p.Hessian))}
	for _, c := range p.Columns {
		lines = append(lines, fmt.Sprintf("%s %g [%g %g]", c.Name, c.Cost, c.Lower, c.Upper))
	}
	for i, row := range p.Rows {
		line := fmt.Sprintf("%s [%g %g]", row.Name, row.Lower, row.Upper)
		for _, e := range p.Entries {
			if int(e.Row) == i {
				line += fmt.Sprintf(" %g:%s", e.Value, name(e.Column))
			}
		}
		lines = append(lines, line+quadratic(row.Hessian))
	}
	for _, cone := range p.Cones {
		lines = append(lines, fmt.Sprint("cone ", cone))
	}
	return strings.Join(lines, "; ")
}

const (
	mpsHead = "NAME t\nROWS\n N z\n L r\nCOLUMNS\n a z 1 r 2\n b r 3\n"
	// mpsRead is mpsHead with these parts to fill in: the objective, both bounds, and the row.
	mpsRead = "max=false %s; a 1 [%s]; b 0 [%s]; r [%s] 2:a 3:b%s"
	cbfHead = "VER\n3\nOBJSENSE\nMIN\n"
)

var soundFiles = []struct{ name, format, content, want, note string }{
	{"bounds", "mps", mpsHead + "BOUNDS\n MI s a\n UP s a 1D1\n LO s b -1e30\n PL s b\nENDATA\n", fmt.Sprintf(mpsRead, "0", "-Inf 10", "-Inf +Inf", "-Inf 0", ""), ""},
	{"sets without names", "mps", mpsHead + "RHS\n r 4 z -7\nBOUNDS\n FX a 2\n FR b\nENDATA\n", fmt.Sprintf(mpsRead, "7", "2 2", "-Inf +Inf", "-Inf 4", ""), ""},
	{"negative upper", "mps", mpsHead + "BOUNDS\n UP s a -2\n UP s b -2\n LO s b 0\nENDATA\n", fmt.Sprintf(mpsRead, "0", "-Inf -2", "0 -2", "-Inf 0", ""), `for "a"`},
	{"second set", "mps", mpsHead + "RHS\n s r 4\n t r 5\nENDATA\n", fmt.Sprintf(mpsRead, "0", "0 +Inf", "0 +Inf", "-Inf 4", ""), `another, "t"`},
	{"discrete", "mps", mpsHead + "BOUNDS\n BV s a\n LO s b 2\n SC s b 5\nENDATA\n", fmt.Sprintf(mpsRead, "0", "0 1", "0 5", "-Inf 0", ""), "2 of the 2"},
	{"one triangle", "mps", mpsHead + "QUADOBJ\n a a 4\n b a 1\nQSECTION r\n b b 6\nENDATA\n",
		fmt.Sprintf(mpsRead, "0 4:a:a 1:a:b 1:b:a", "0 +Inf", "0 +Inf", "-Inf 0", " 6:b:b"), ""},
	{"whole matrices", "mps", mpsHead + "QMATRIX\n a a 4\n b a 1\n a b 1\nQCMATRIX r\n b b 3\nENDATA\n",
		fmt.Sprintf(mpsRead, "0 4:a:a 1:a:b 1:b:a", "0 +Inf", "0 +Inf", "-Inf 0", " 6:b:b"), ""},
	{"cone section", "mps", mpsHead + "CSECTION k 0.3 PPOW\n b\n a\nENDATA\n", fmt.Sprintf(mpsRead, "0", "0 +Inf", "0 +Inf", "-Inf 0", "; cone {4 false [1 0] [0.3 0.7]}"), ""},
	{"ranges", "mps", "OBJSENSE MAX\nOBJNAME z\nROWS\n N n\n N z\n L l\n G g\n E p\n E m\nCOLUMNS\n M 'MARKER' 'INTORG'\n a z 1 n 2 $ why\nRHS\n s l 1 g 0.1\n" +
		"RANGES\n s l -3 g -0.2\n s p 2 m -2\nENDATA\n", "max=true 0; a 1 [0 1]; n [-Inf +Inf] 2:a; l [-2 1]; g [0.1 0.3]; p [0 2]; m [-2 0]", "from 0 to 1"},
	{"not indented", "mps", "*SENSE:Maximize\nROWS\nN z\nE RHS\nCOLUMNS\nNAME1 z 1 RHS 2\nRHS\nRHS RHS 4\nENDATA", "max=true 0; NAME1 1 [0 +Inf]; RHS [4 4] 2:NAME1", "*SENSE"},
	{"fixed", "mps", "NAME          a b\nROWS\n N  net cost\n G  row 1\nCOLUMNS\n    col 1     net cost  1.5\n              row 1     2\nRHS\n              row 1     4\n" +
		"BOUNDS\n UP           col 1     9\nENDATA\n", "max=false 0; col 1 1.5 [0 9]; row 1 [4 +Inf] 2:col 1", ""},

	{"terms", "lp", "\\ note\nMAX 2a-.5e1 b + 3 + 0.1 c + 0.2 c\n + [ a^2 + 4 a * b - 2 b ^2]/2\nst\n a\n + 1 >\n -2\n c1: -1 <= b <= 4 c3: [ a * a ] - c =< 1e30\n e: >= -1\nend",
		"max=true 3 1:a:a 2:a:b 2:b:a -2:b:b; a 2 [0 +Inf]; b -5 [0 +Inf]; c 0.3 [0 +Inf]; " +
			"c1_ [-3 +Inf] 1:a; c1 [-1 4] 1:b; c3 [-Inf +Inf] -1:c 2:a:a; e [-1 +Inf]", ""},
	{"keywords as names", "lp", "Minimize\n min: end + st +\n bin\nSubject To\n bounds: end\n + st >= 1\n st >= 2\nBounds\n end free\n 3 >= st >= -inf\n bin = 2\nGeneral\n end\nEnd\n",
		"max=false 0; end 1 [-Inf +Inf]; st 1 [-Inf 3]; bin 1 [2 2]; bounds [1 +Inf] 1:end 1:st; c2 [2 +Inf] 1:st", "1 of the 3"},
	{"indices", "lp", "min\n obj:\nsubject to\n r[a-1]: [ f[1,-2] ^ 2 + g(1) * f[1,-2]] <= 1\nbounds\n g(1) <= -1\nbin\ngen\nsemi-continuous\nsos\nend\n",
		"max=false 0; f[1,-2] 0 [0 +Inf]; g(1) 0 [0 -1]; r[a-1] [-Inf 1] 2:f[1,-2]:f[1,-2] 1:f[1,-2]:g(1) 1:g(1):f[1,-2]", "stays 0"},

	{"cones", "cbf", "# note\nVER\n3\nPOW*CONES\n1 2\n2\n1\n3\n\nOBJSENSE\nMAX\nVAR\n3 2\nL- 1\nQR 2\nINT\n1\n0\nCON\n3 2\nL+ 1\n@0:POW* 2\nOBJACOORD\n1\n2 7\nOBJBCOORD\n5\n" +
		"ACOORD\n2\n1 0 4\n0 2 3\nBCOORD\n1\n0 6\n",
		"max=true 5;  0 [-Inf 0];  0 [-Inf +Inf];  7 [-Inf +Inf];  [-6 +Inf] 3:;  [-Inf +Inf] 4:;  [-Inf +Inf]; cone {1 false [1 2] []}; cone {5 true [1 2] [1 3]}", "1 of the 3"},
}

func TestSoundFiles(t *testing.T) {
	for _, c := range soundFiles {
		var packed bytes.Buffer
		packer := gzip.NewWriter(&packed)
		_, _ = packer.Write([]byte("\uFEFF" + strings.ReplaceAll(c.content, "\n", " \r\n")))
		_ = packer.Close()
		for _, content := range [][]byte{[]byte(c.content), packed.Bytes()} {
			p, err := FormatNamed(c.format).Read(content, Options{Relax: true})
			if err != nil {
				t.Errorf("%s: %v", c.name, err)
				continue
			}
			if got := describe(p); got != c.want {
				t.Errorf("%s:\n got %s\nwant %s", c.name, got, c.want)
			}
			if notes := strings.Join(p.Notes, "\n"); !strings.Contains(notes, c.note) || (notes == "") != (c.note == "") {
				t.Errorf("%s: the notes are %q", c.name, notes)
			}
		}
	}
}

var badFiles = []struct{ format, content, want string }{
	{"mps", mpsHead, ":7: the file ends without ENDATA"},
	{"mps", mpsHead + " a r 1\nENDATA\n", `:8: the coefficient of "a" in "r" is given twice, first on line 6`},
	{"mps", mpsHead + " c q 1\nENDATA\n", `:8: the row "q" is not declared`},
	{"mps", mpsHead + " c r 1,5\nENDATA\n", `:8: "1,5" is not a number`},
	{"mps", mpsHead + " c r nan\nENDATA\n", `:8: "nan" is not a number`},
	{"mps", mpsHead + " c r 1e999\nENDATA\n", ":8: a coefficient must be finite"},
	{"mps", mpsHead + " c r\nENDATA\n", ":8: a line of COLUMNS"},
	{"mps", mpsHead + "RANGE\n s r 1\nENDATA\n", `:8: "RANGE" is not a section`},
	{"mps", mpsHead + "RHS\n s r -1e30\nENDATA\n", `:9: no number meets the infinite limit of "r"`},
	{"mps", mpsHead + "RHS\n s r 1 r 2\nENDATA\n", ":9: the right-hand side of \"r\" is given twice"},
	{"mps", mpsHead + "BOUNDS\n UP s a\nENDATA\n", ":9: a line of BOUNDS"},
	{"mps", mpsHead + "BOUNDS\n UP s c 1\nENDATA\n", `:9: the column "c" is not declared`},
	{"mps", mpsHead + "BOUNDS\n UI s b 1\nENDATA\n", `:9: "b" is an integer`},
	{"mps", mpsHead + "QMATRIX\n a b 1\nENDATA\n", ":9: the entry of QMATRIX for \"a\" and \"b\" has no equal mirror image"},
	{"mps", mpsHead + "QUADOBJ\n a b 1\n b a 1\nENDATA\n", ":10: the entry of QUADOBJ for \"a\" and \"b\" is given twice"},
	{"mps", mpsHead + "SOS\n S1 SOS\nENDATA\n", ":9: the section SOS"},
	{"mps", mpsHead + "ENDATA\nQUADOBJ\n", ":9: text follows ENDATA"},
	{"mps", "ROWS\n N  net cost\nCOLUMNS\n    col 1     net cost  x\nENDATA\n", `:4: "x" is not a number`},
	{"mps", "ROWS\n N z\nENDATA\n", ": the programme has no variables"},
	{"mps", "\x1f\x8b\x08", ": the gzip file is damaged"},

	{"lp", "min x\nst\n x >= 1\n", ":3: the file ends without End"},
	{"lp", "/* lp_solve */\nmax: 3x;\n", ":1: an LP file starts with Minimize"},
	{"lp", "min x\n c: x >= 1\nend", `:2: "c" cannot stand here`},
	{"lp", "min x\n + y >= 1\nend", ":2: the objective holds a comparison"},
	{"lp", "min x\nst\n x +\n 2 * y >= 1\nend", `:4: "*" cannot stand here`},
	{"lp", "min x\nst\n x + y\n z >= 1\nend", ":4: a + or - is missing"},
	{"lp", "min x\nst\n x + 1,5 y >= 1\nend", ":3: a + or - is missing"},
	{"lp", "min x\nst\n x >= 2 y\n - z <= 1\nend", ":3: this statement has variables on two sides"},
	{"lp", "min x\nst\n x >=\nend", ":3: a term is missing"},
	{"lp", "min x\nst\n a: x >= 1\n a: x <= 2\nend", `:4: there is already a row named "a", on line 3`},
	{"lp", "min x\nst\n b = 1 -> x >= 1\nend", ":3: an indicator constraint"},
	{"lp", "min [ x^3 ]/2\nend", ":1: the only exponent is 2"},
	{"lp", "min x\nbounds\n 2 x <= 1\nend", ":3: a bound compares one variable"},
	{"lp", "min x\nbinary\n x\nend", `:3: "x" is an integer`},

	{"sdpa", "", ": the file ends before the number of variables"},
	{"sdpa", "2 1\n", `:1: "1" follows the number of variables`},
	{"sdpa", "2\n1\n2.5\n", ":3: the size of a block must be a whole number"},
	{"sdpa", "2\n2\n2 0\n", ":3: block 2 has the size 0"},
	{"sdpa", "1\n1\n-900000000\n", ":3: the diagonal blocks have 900000000 rows"},
	{"sdpa", "2\n1\n2\n1\n0 1 1 1 5\n", `:5: "1" follows the costs`},
	{"sdpa", "1\n1\n2\n1,5\n", `:4: "5" follows the costs`},
	{"sdpa", "1\n1\n2\n1\n1 1 1 1\n", ":5: an entry has 5 fields"},
	{"sdpa", "1\n1\n2\n1\n2 1 1 1 1\n", ":5: the number of a matrix must be a whole number from 0 to 1"},
	{"sdpa", "1\n1\n2\n1\n1 1 0 1 1\n", ":5: a row of this block must be a whole number from 1 to 2"},
	{"sdpa", "1\n1\n2\n1\n1 1 1 1 inf\n", ":5: a coefficient must be finite"},
	{"sdpa", "1\n1\n-2\n1\n1 1 1 2 1\n", ":5: block 1 is diagonal"},
	{"sdpa", "1\n1\n2\n1\n1 1 1 2 1\n1 1 2 1 1\n", ":6: this entry, or its mirror image, is given twice, first on line 5"},
	{"sdpa", "1\n1\n2\n1\n1 1 1 1 1\n*INTEGER\n*1\n", ":7: the variable with index"},
	{"sdpa", "1\n1\n2\n1\n1 1 1 1 1\n*RANK1\n*1\n", ":6: a constraint on the rank"},

	{"cbf", cbfHead + "PSDVAR\n1\n2\nOBJFCOORD\n2\n0 1 0 1\n0 0 1 1\n", ":11: this coordinate of OBJFCOORD, or its mirror image, is given twice"},
	{"cbf", cbfHead + "PSDCON\n1\n2\nDCOORD\n1\n0 2 0 1\n", ":10: a row of the matrix in DCOORD must be"},
	{"cbf", "OBJSENSE\nMIN\n", ":1: a CBF file starts with VER"},
	{"cbf", "VER\n9\n", ":2: lcdc reads the versions 1 to 4"},
	{"cbf", cbfHead + "PSDVAR\n1\n0\n", ":7: a matrix in PSDVAR has the order 0"},
	{"cbf", cbfHead + "VAR\n3 1\nQ 2\n", ":6: VAR declares 3 members, but its cones have 2"},
	{"cbf", cbfHead + "VAR\n2 1\nEXP 2\n", ":7: an exponential cone has 3 members"},
	{"cbf", cbfHead + "VAR\n3 1\n@0:POW 3\n", `:7: "@0:POW" refers to no parameters`},
	{"cbf", cbfHead + "VAR\n2000000000 1\nF 2000000000\n", ":6: a count in VAR must be"},
	{"cbf", cbfHead + "VAR\n1 1\nF 1\nOBJACOORD\n1\n1 5\n", ":10: a variable in OBJACOORD must be a whole number from 0 and below 1"},
	{"cbf", cbfHead + "VAR\n1 1\nF 1\nOBJACOORD\n2\n0 5\n", ":10: the file ends within OBJACOORD"},
	{"cbf", cbfHead + "VAR\n1 1\nF 1\nOBJACOORD\n2\n0 5\n0 5\n", ":11: this coordinate of OBJACOORD is given twice"},
	{"cbf", cbfHead + "VAR\n2 1\nF 2\nOBJACOORD\n1\n0 5\n1 5\n", `:11: "1 5" is not a keyword`},
}

func TestBadFilesNameTheLineAndTheCause(t *testing.T) {
	for _, c := range badFiles {
		_, err := FormatNamed(c.format).Read([]byte(c.content), Options{Name: "f"})
		if err == nil || !strings.HasPrefix(err.Error(), "f"+c.want) {
			t.Errorf("%q:\n got %v\nwant f%s", c.content, err, c.want)
		}
	}
}

func TestPublicFilesAreRead(t *testing.T) {
	folder := os.Getenv("LCDC_DATASETS")
	linear, _ := filepath.Glob(filepath.Join(folder, "lp", "*.mps.gz"))
	conic, _ := filepath.Glob(filepath.Join(folder, "cone", "*.cbf.gz"))
	semidefinite, _ := filepath.Glob(filepath.Join(folder, "sdp", "*.dat-s.gz"))
	if folder == "" || len(linear)+len(conic) == 0 {
		t.Skip("LCDC_DATASETS names no folder with programmes")
	}
	for _, path := range slices.Concat(linear, conic, semidefinite) {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		p, err := FormatOf(path).Read(content, Options{Name: path})
		if err != nil {
			t.Fatal(err)
		}
		checkSound(t, p)
	}
}

// checkSound tests what the users of a Programme rely on.
func checkSound(t *testing.T, p *Programme) {
	t.Helper()
	checkEntries := func(entries []Entry, rows int) {
		for k, e := range entries {
			if int(e.Row) >= rows || int(e.Column) >= len(p.Columns) || e.Value == 0 || e.Value-e.Value != 0 || k > 0 && byPlace(entries[k-1], e) >= 0 {
				t.Fatalf("entry %d is %v", k, e)
			}
		}
	}
	checkEntries(p.Entries, len(p.Rows))
	for _, block := range p.Blocks {
		checkEntries(block.Entries, block.place(block.Order-1, block.Order-1)+1)
	}
	checkEntries(p.Hessian, len(p.Columns))
	for _, row := range p.Rows {
		checkEntries(row.Hessian, len(p.Columns))
		if checkLimits(row.Name, row.Lower, row.Upper, 0) != nil {
			t.Fatalf("the row %v", row)
		}
	}
	for _, c := range p.Columns {
		if checkLimits(c.Name, c.Lower, c.Upper, 0) != nil || math.IsNaN(c.Cost-c.Cost+p.Constant-p.Constant) {
			t.Fatalf("the column %v, with the constant %g", c, p.Constant)
		}
	}
}

func fuzzFormat(f *testing.F, format string) {
	for _, c := range soundFiles {
		if c.format == format {
			f.Add([]byte(c.content))
		}
	}
	for _, c := range badFiles {
		if c.format == format {
			f.Add([]byte(c.content))
		}
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		p, err := FormatNamed(format).Read(content, Options{Name: "f", Relax: true})
		if err == nil {
			checkSound(t, p)
		} else if !strings.HasPrefix(err.Error(), "f:") {
			t.Fatalf("the error names no file: %v", err)
		}
	})
}

func FuzzMPS(f *testing.F) { fuzzFormat(f, "mps") }
func FuzzLP(f *testing.F)  { fuzzFormat(f, "lp") }
func FuzzCBF(f *testing.F) { fuzzFormat(f, "cbf") }
