package dataset

import "testing"

const banner = "%%MatrixMarket matrix "

var marketExamples = []example{
	{name: "coordinate", content: banner + "coordinate real general\n% note\n\n3 2 3\n3 1 4\n1 2 -2.5\n1 1 1\n",
		whole: true, want: "1 -2.5;0 0;4 0;"},
	{name: "target", content: banner + "coordinate integer general\r\n2 3 3\r\n1 2 7\r\n1 3 1\r\n2 1 5",
		options: opts{"target": 2.0, "positive": 7.0}, want: "0 1|1;5 0|-1;"},
	{name: "symmetric pattern", content: banner + "coordinate pattern symmetric\n2 2 2\n1 1\n2 1\n", whole: true, want: "1 1;1 0;"},
	{name: "array", content: banner + "array real general\n2 3\n1\n2\n3\n4\n5\n6\n", options: last, want: "1 3|5;2 4|6;"},
	{name: "symmetric array", content: banner + "array real symmetric\n2 2\n1\n2\n3\n", whole: true, want: "1 2;2 3;"},
	{name: "skew array", content: banner + "array real skew-symmetric\n3 3\n1\n2\n3\n", whole: true, want: "0 -1 -2;1 0 -3;2 3 0;"},
	{name: "complex", content: banner + "coordinate complex general\n1 1 1\n1 1 1 1\n", fails: with("d:1:", "complex")},
	{name: "outside", content: banner + "coordinate real general\n2 2 1\n1 3 1\n", fails: with("d:3:2", "from 1 to 2")},
	{name: "NaN", content: banner + "coordinate real general\n2 2 1\n1 1 nan\n", fails: with("d:3:3", "finite")},
	{name: "repeats", content: banner + "coordinate real general\n2 2 5\n2 1 1\n1 2 7\n2 2 4\n2 1 2\n1 2 1\n", whole: true, want: "0 8;3 4;"},
	{name: "symmetric repeats", content: banner + "coordinate real symmetric\n2 2 2\n2 1 1\n2 1 2\n", whole: true, want: "0 3;3 0;"},
	{name: "both triangles", content: banner + "coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1\n", whole: true, fails: with("row 2, column 1")},
	{name: "cut short", content: banner + "coordinate real general\n2 2 900000000000\n1 1 1\n", fails: with("has 1")},
	{name: "huge", content: banner + "coordinate real general\n2000000000 2 0\n", fails: with("d:2:", "limit")},
	{name: "no banner", file: "d.mtx", content: "2 2 1\n1 1 1\n", fails: with("banner")},
}

func TestMatrixMarket(t *testing.T) { run(t, marketExamples) }
