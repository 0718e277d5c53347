package dataset

import (
	"fmt"
	"maps"
	"strings"
	"testing"
)

const shops = "region,size,year,price\nwest,1.5,2021,1\neast,2,9,2\nWest,3,2021.0,3\nwest,4,10,4\n"

func list(items ...any) []any { return items }

func priced(more opts) opts {
	options := maps.Clone(byName)
	maps.Copy(options, more)
	return options
}

func TestFactors(t *testing.T) {
	auto := priced(opts{"categorical": "auto"})
	dropping := priced(opts{"categorical": "auto", "missing": "drop"})
	late := "k,price\n" + strings.Repeat("NA,1\n", 400)
	run(t, []example{
		{name: "auto", content: shops, options: auto, columns: "region=east,region=west,size,year", note: `"West" and "west"`,
			want: "0 1 1.5 2021|1;1 0 2 9|2;0 0 3 2021|3;0 1 4 10|4;"},
		{name: "numbers by value", content: shops, options: priced(opts{"categorical": 3.0, "drop": "region"}),
			columns: "size,year=10,year=2021", want: "1.5 0 1|1;2 0 0|2;3 0 1|3;4 1 0|4;"},
		{name: "baselines", content: shops, options: priced(opts{"categorical": list("region", "year"), "baseline": list("Region=west", "year=10.0")}),
			columns: "region=West,region=east,size,year=9,year=2021", want: "0 0 1.5 0 1|1;0 1 2 1 0|2;1 0 3 0 1|3;0 0 4 0 0|4;"},
		{name: "no baseline", content: "k,price\nb,1\na,2\n", options: priced(opts{"categorical": "auto", "baseline": "none"}), want: "0 1|1;1 0|2;"},
		{name: "absent baseline", content: shops, options: priced(opts{"categorical": "auto", "baseline": "region=easy"}), fails: with(`Did you mean "east"`)},
		{name: "baseline of no factor", content: shops, options: priced(opts{"categorical": "auto", "baseline": "size=2"}), fails: with(`"size"`, `"region"`)},
		{name: "baseline alone", content: clean, options: priced(opts{"baseline": "none"}), fails: with("there are none")},
		{name: "dropped factor", content: shops, options: priced(opts{"categorical": "region", "drop": "region"}), fails: with("left out")},
		{name: "codes", content: "k,price\n007,1\n7,2\n12345678901234567,3\n12345678901234568,4\n", options: priced(opts{"categorical": "k", "baseline": "none"}),
			columns: "k=007,k=12345678901234567,k=12345678901234568", want: "1 0 0|1;1 0 0|2;0 1 0|3;0 0 1|4;"},
		{name: "codes among words", content: "k,price\n1.10,1\n1.1,2\nV1,3\n0.5,4\n", options: priced(opts{"categorical": "k"}),
			columns: "k=1.1,k=1.10,k=V1", want: "0 1 0|1;1 0 0|2;0 0 1|3;0 0 0|4;"},
		{name: "decimal commas", content: "k;price\n1,5;0,5\n10;2\n2,5;3\n", options: priced(opts{"categorical": "k"}), columns: "k=2.5,k=10", want: "0 0|0.5;0 1|2;1 0|3;"},
		{name: "quotes and accents", content: "k,price\n\"a, \"\"b\"\"\",1\n\u00e9,2\n e\u0301 ,3\n\xe9,4\n", options: priced(opts{"categorical": "auto", "baseline": "none"}),
			columns: "k=a, \"b\",k=\u00e9", want: "1 0|1;0 1|2;0 1|3;0 1|4;"},
		{name: "stray word", content: "k,price\n1,1\nx,2\n3,3\n", options: auto, fails: with("d:3:1", `"x"`)},
		{name: "late number", content: "k,price\n" + strings.Repeat("a,1\n", 400) + "3,3\n", options: auto, fails: with("d:2:1", `categorical=["k"]`)},
		{name: "dates are no words", content: "k,x,price\n2024-01-02,1,1\n", options: auto, fails: with("a date")},
		{name: "truth stays a number", content: "k,m,price\ntrue,true,1\nfalse,maybe,2\n", options: auto, columns: "k,m=true", want: "1 1|1;0 0|2;"},
		{name: "none is a level", content: "k,x,price\nnone,1,1\nsome,None,2\nsome,3,3\n", options: dropping, want: "0 1|1;1 3|3;"},
		{name: "dropped rows have no levels", content: "k,price\na,NA\nb,1\n,2\nc,3\n", options: dropping, columns: "k=c", want: "0|1;1|3;"},
		{name: "late words", content: late + "a,2\nb,3\n", options: dropping, want: "0|2;1|3;"},
		{name: "late numbers", content: late + "5,2\n-,3\n", options: dropping, want: "5|2;"},
		{name: "one level", content: "k,x,price\na,1,2\n", options: auto, want: "1|2;", note: "gives no column"},
		{name: "no header", content: "a,1,2\nb,3,4\n", options: opts{"target": 3.0, "categorical": "auto"}, columns: "column 1=b,column 2", want: "0 1|2;1 3|4;"},
		{name: "only words", content: "k,y\na,p\nb,e\na,e\n", options: opts{"target": "y", "positive": "p", "categorical": "auto"}, want: "0|1;1|-1;0|-1;"},
		{name: "npy", content: six, options: opts{"target": 3.0, "categorical": 1.0}, columns: "column 1=4,column 2", want: "0 2|3;1 5|6;"},
		{name: "own codes", content: "k,x,price\nrefused,Refused,1\na,-99.0,2\nb,1,3\nc,2,-99\nd,3,4\n",
			options: priced(opts{"categorical": "auto", "missing": "drop", "na": list(-99.0, "refused")}), want: "0 1|3;1 3|4;"},
		{name: "own code refused", content: "x,price\n-99,1\n", options: priced(opts{"na": -99.0}), fails: with("d:2:1", "missing")},
		{name: "own code in npy", content: six, options: opts{"target": 3.0, "na": 2.0, "missing": "drop"}, want: "4 5|6;"},
	})
}

func TestTargets(t *testing.T) {
	const table = "x,y,e,g\n1,2,3,b\n4,NA,6,c\n7,8,9,a\n"
	three := opts{"target": list("e", "y", "g"), "categorical": "g", "missing": "drop"}
	run(t, []example{
		{name: "a name each", content: table, options: three, targets: 3, want: "1|3|2|2;7|9|8|1;"},
		{name: "a matrix", content: table, options: three, want: "1|3 2 2;7|9 8 1;"},
		{name: "too few names", content: table, options: three, targets: 2, fails: with("2 names", "3 columns")},
		{name: "twice", content: table, options: opts{"target": list("e", 3.0)}, fails: with("twice")},
		{name: "positive is for the first", content: table, options: opts{"target": list("g", "e"), "positive": "a", "drop": "y"}, targets: 2, want: "1|-1|3;4|-1|6;7|1|9;"},
		{name: "auto spares targets", content: table, options: opts{"target": "g", "drop": "y", "categorical": "auto"}, fails: with("onehot=true")},
		{name: "onehot", content: table, options: opts{"target": list("g", "e"), "onehot": true, "drop": "y"}, targets: 2, want: "1|0 1 0|3;4|0 0 1|6;7|1 0 0|9;"},
		{name: "classes in two cases", content: "x,g\n1,rye\n2,RYE\n", options: opts{"target": "g", "onehot": true}, want: "1|0 1;2|1 0;", note: `"RYE" and "rye"`},
		{name: "groups in two cases", content: "x,g\n1,rye\n2,Rye\n", options: opts{"target": "g", "categorical": "g"}, want: "1|2;2|1;", note: `"Rye" and "rye"`},
		{name: "LIBSVM's classes in two cases", content: "dog 1:1\nDog 1:2\n", options: opts{"onehot": true}, want: "1|0 1;2|1 0;", note: `"Dog" and "dog"`},
		{name: "onehot of LIBSVM", content: "10 1:1\n-1 1:2\n+2 1:3\n2.0 1:4\n", options: opts{"onehot": true}, want: "1|0 0 1;2|1 0 0;3|0 1 0;4|0 1 0;"},
		{name: "onehot of LIBSVM words", content: "dog 1:1\ncat 1:2\n", options: opts{"onehot": true}, want: "1|0 1;2|1 0;"},
		{name: "onehot alone", content: "g\nb\na\nb\na\n", options: opts{"onehot": true}, whole: true, columns: "a,b", want: "0 1;1 0;0 1;1 0;"},
		{name: "onehot of Matrix Market", content: banner + "coordinate real general\n2 2 2\n1 1 5\n2 2 3\n", options: opts{"target": 2.0, "onehot": true}, want: "5|1 0;0|0 1;"},
		{name: "npy", content: six, options: opts{"target": list(3.0, 1.0)}, targets: 2, want: "2|3|1;5|6|4;"},
		{name: "LIBSVM has one", content: "1 1:1\n", targets: 2, fails: with("one target")},
	})
}

func TestKnownLevels(t *testing.T) {
	known := [][]Factor{{{Column: "k", Levels: []string{"1", "2", "x"}, Baseline: "2"}}, {{Column: "kind", Levels: []string{"-1", "3"}}}}
	options := opts{"target": "y", "onehot": true, "categorical": "auto", "missing": "drop"}
	run(t, []example{
		{name: "few levels", content: "K,y\n1,3.0\n2,3\n", options: options, known: known, scoring: true, columns: "k=1,k=x", want: "1 0|0 1;0 0|0 1;"},
		{name: "no target", content: "k\nx\n", options: options, known: known, scoring: true, want: "0 1;"},
		{name: "a start takes the baseline of the options", content: "k,y\n2,-1\n", options: options, known: known, want: "1 0|1 0;"},
		{name: "new level", content: "k,y\n1,NA\n1,3\nz,3\n", options: options, known: known, scoring: true, fails: with(`column "k" has the level "z"`)},
		{name: "new label", content: "k,y\n1,4\n", options: options, known: known, scoring: true, fails: with(`"4"`, "never saw")},
	})
}

func TestManyLevelsStaySparse(t *testing.T) {
	const rows = 5000
	var content strings.Builder
	content.WriteString("x,k,price\n")
	for i := range rows {
		fmt.Fprintf(&content, "1.5,v%04d,2\n", rows-1-i)
	}
	data, err := Load(t.Context(), Request{Path: save(t, t.TempDir(), "d", content.String()), Targets: 1, Options: priced(opts{"categorical": "auto"})})
	if err != nil {
		t.Fatal(err)
	}
	if columns, _ := data.Matrix.Row(1); data.Matrix.Stored() != 2*rows-1 || fmt.Sprint(columns) != "[0 4998]" || data.Columns[4998] != "k=v4998" {
		t.Errorf("%d entries are stored, and the second row has the columns %v", data.Matrix.Stored(), columns)
	}
}
