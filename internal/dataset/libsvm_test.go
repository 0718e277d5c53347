package dataset

import "testing"

var libsvmExamples = []example{
	{name: "plain", content: "1 1:0.5 3:2\n-1 2:1\n", want: "0.5 0 2|1;0 1 0|-1;"},
	{name: "all ones", content: "+1 1:1 2:1.0 \n-1 2:1", want: "1 1|1;0 1|-1;"},
	{name: "ones, then others", content: "1 1:1\n1 2:1\n1 1:1 2:15\n1 1:1\n", want: "1 0|1;0 1|1;1 15|1;1 0|1;"},
	{name: "qid, comments, unsorted", content: "# a:b\r\n3.5 qid:7 3:2 1:1.5 # 9:9\r\n\r\n1\tqid:7\t2:3#x\r\n", want: "1.5 0 2|3.5;0 3 0|1;"},
	{name: "only a label", content: "1\n2 2:1\n3 \n", want: "0 0|1;0 1|2;0 0|3;"},
	{name: "only labels", content: "1\n2\n", options: opts{"cols": 2.0}, want: "0 0|1;0 0|2;"},
	{name: "no features", file: "d.libsvm", content: "1\n2\n", fails: with("cols=")},
	{name: "from zero", content: "1 0:5 1:6\n", options: opts{"base": 0.0}, want: "5 6|1;"},
	{name: "index 0", content: "1 1:1\n1 0:5\n", fails: with("d:2:3", "base=0")},
	{name: "padded", content: "1 1:5\n", options: opts{"cols": "3"}, want: "5 0 0|1;"},
	{name: "too wide", content: "1 1:5 4:1\n", options: opts{"cols": 3.0}, fails: with("d:1:7", "cols=3")},
	{name: "wider than the model", content: "1 4:1\n", options: opts{"cols": 3.0}, scoring: true, fails: with("wider")},
	{name: "huge index", content: "1 2000000000:1\n", fails: with("d:1:3", "limit")},
	{name: "index that wraps", content: "1 18446744073709551617:1\n", fails: with("limit")},
	{name: "negative index", content: "1 -1:1\n", fails: with("d:1:3", "index:value")},
	{name: "repeated index", content: "1 1:1\n1 2:1 1:1 2:3\n", fails: with("d:2:11", "repeated")},
	{name: "NaN", content: "1 1:1\n1 1:nan\n", fails: with("d:2:5", "finite")},
	{name: "infinite label", content: "inf 1:1\n", options: opts{"positive": 1.0}, fails: with("d:1:1", "finite")},
	{name: "cut short", content: "1 1:1\n1 1:1 2:", fails: with("d:2:9", "missing")},
	{name: "decimal comma", content: "1 1:1,234\n", fails: with("d:1:5", "decimal point")},
	{name: "no label", content: "1:1 2:1 3:1\n", fails: with("d:1:1", "label")},
	{name: "several labels", content: "1,2 1:1\n", options: opts{"positive": 1.0}, fails: with("one label")},
	{name: "positive", content: "1 1:1\n2 1:1\n3 1:1\n", options: opts{"positive": 2.0}, want: "1|-1;1|1;1|-1;"},
	{name: "absent label", content: "1 1:1\n2 1:1\n", options: opts{"positive": 0.0}, fails: with(`"1", "2"`)},
	{name: "words as labels", content: "spam 1:1\nham 1:1\n", options: opts{"positive": "ham"}, want: "1|-1;1|1;"},
	{name: "columns", content: "1 1:5 2:6 3:7\n2 2:8\n", options: opts{"columns": []any{3.0, 1.0}}, want: "7 5|1;0 0|2;"},
	{name: "target", content: "1 1:5\n", options: opts{"target": 1.0}, fails: with("target=", "libsvm")},
	{name: "features alone", content: "1 1:5\n", whole: true, want: "5;", note: "labels"},
	{name: "title", content: "my data\n1 1:5\n", options: opts{"skip": 1.0}, want: "5|1;"},
}

func TestLIBSVM(t *testing.T) { run(t, libsvmExamples) }
