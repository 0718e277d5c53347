package dataset

import (
	"encoding/json"
	"errors"
	"maps"
	"regexp"
	"strings"
	"testing"
)

var advisedOption = regexp.MustCompile(`(\w+)=(\[[^\]…]*\]|"[^"]*"|\d+|true|false)`)

// TestHintsWork follows every option that the hint offers, and compares what each then loads.
func TestHintsWork(t *testing.T) {
	dropping := opts{"target": "y", "missing": "drop"}
	for _, c := range []struct {
		name, content string
		options       opts
		want          opts
	}{
		{"units", "a,b,y\nkg,cm,EUR\n1,2,3\n", opts{"target": "y"}, opts{"units": "1 2|3;"}},
		{"units and remarks", "Sales\n\na,b,y\nkg,cm,EUR\nnet,net,gross\n1,2,3\n", opts{"target": "y"}, opts{"units": "1 2|3;"}},
		{"units, by position", "a,b,y\nkg,cm,EUR\n1,2,3\n", opts{"target": 3.0}, opts{"units": "1 2|3;", "skip": "1 2|3;"}},
		{"empty target", "a,b,y\n1,2,\n4,5,6\n", opts{"target": "y"}, opts{"missing": "4 5|6;"}},
		{"target without values", "a,b,y\n1,2,\n4,5,\n", dropping, opts{}},
		{"feature without values", "a,b,y\n1,,3\n4,,6\n", dropping, opts{"drop": "1|3;4|6;"}},
		{"dates as the target", "a,b,y\n1,2,2024-01-02\n", opts{"target": "y"}, opts{}},
		{"only feature", "a,y\n,3\n4,6\n", opts{"target": "y"}, opts{"missing": "4|6;"}},
		{"second drop", "id,a,b,y\nk,1,,3\nm,4,5,6\n", opts{"target": "y", "drop": "id"}, opts{"missing": "4 5|6;", "drop": "1|3;4|6;"}},
		{"words", "a,b,c,y\nu,1,p,3\nv,2,q,4\n", opts{"target": "y"}, opts{"categorical": "0 1 0|3;1 2 1|4;", "drop": "1|3;2|4;"}},
		{"more words", "a,b,c,y\nu,1,p,3\nv,2,q,4\n", opts{"target": "y", "categorical": "a"}, opts{"categorical": "0 1 0|3;1 2 1|4;", "drop": "0 1|3;1 2|4;"}},
		{"stray word", "a,b,y\nu,1,3\nv,2+,4\n", opts{"target": "y", "categorical": "auto"}, opts{"categorical": "0 0|3;1 1|4;", "drop": "0|3;1|4;"}},
		{"classes", "a,y\n1,u\n2,v\n", opts{"target": "y"}, opts{"positive": "1|1;2|-1;", "onehot": "1|1 0;2|0 1;"}},
		{"groups", "a,y,g\n1,2,u\n3,4,v\n", opts{"target": []any{"y", "g"}}, opts{"categorical": "1|2 1;3|4 2;"}},
		{"gap in a factor", "a,b,y\nu,1,3\n,2,4\nv,5,6\n", opts{"target": "y", "categorical": "a"}, opts{"missing": "0 1|3;1 5|6;"}},
		{"equal names", "a,a,y\n1,2024-01-02,3\n", opts{"target": "y"}, opts{"drop": "1|3;"}},
		{"long name", "a," + strings.Repeat("b", 50) + ",y\n1,2024-01-02,3\n", opts{"target": "y"}, opts{"drop": "1|3;"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			request := Request{Path: save(t, t.TempDir(), "d", c.content), Options: c.options, Targets: 1}
			_, err := Load(t.Context(), request)
			refusal, ok := errors.AsType[*Error](err)
			if !ok {
				t.Fatalf("got %v, want a refusal", err)
			}
			got := opts{}
			for _, advice := range advisedOption.FindAllStringSubmatch(refusal.Hint, -1) {
				var value any
				if err := json.Unmarshal([]byte(advice[2]), &value); err != nil {
					t.Fatal(err)
				}
				request.Options = maps.Clone(c.options)
				request.Options[advice[1]] = value
				data, err := Load(t.Context(), request)
				if err != nil {
					t.Fatalf("after %s: %v", advice[0], err)
				}
				got[advice[1]] = render(data)
			}
			if !maps.Equal(got, c.want) {
				t.Errorf("got %v, want %v, from\n%v", got, c.want, refusal)
			}
		})
	}
}
