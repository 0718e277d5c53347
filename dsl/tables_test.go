package dsl_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/local-curvature/lcdc/dsl"
)

// inFolder returns options that read the given files.
func inFolder(t testing.TB, files map[string]string) dsl.Options {
	folder := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return dsl.Options{Load: dsl.Files(t.Context(), folder)}
}

func rowsOf(keys *dsl.Keys) (rows [][]any) {
	for i := range keys.Len() {
		rows = append(rows, keys.Row(i))
	}
	return rows
}

func TestKeysMatchByValueAcrossFiles(t *testing.T) {
	const source = `data a = table("a.csv", key="k")
data b = table("b.csv", key="k")
minimize sum_squares(x)`
	for _, files := range [][2]string{
		{"k,v\n1,1\n2,2\n", "k,v\n2.0,20\n01,10\n"},
		{"k,v\n0.5,1\n1000,2\n", "k;v\n1e3;20\n0,5;10\n"},
		{"k,v\nSão Paulo,1\nNA,2\n", "v\tk\n20\tNA\n10\t Sa\u0303o\u00a0Paulo \n"},
		{"k,v\n2024-01-31,1\n2024-02-01,2\n", "k,v\n01/02/2024,20\n31/01/2024,10\n"},
		{"k,v\n2024-01-31,1\n2024-02-01,2\n", "k,v\n2/1/24,20\n1/31/24,10\n"},
		{"k,v\n31.01.2024,1\n1 Feb 2024,2\n", "k,v\n\"February 1, 2024\",20\n2024-01-31T00:00:00Z,10\n"},
		{"k,v\n2024-01-31 13:00,1\n2024-01-31 01:00,2\n", "k,v\n1/31/2024 1:00 AM,20\n1/31/2024 1:00:00 PM,10\n"},
		{"k,v\n2024-10-27T02:00+02:00,1\n2024-10-27T02:00+01:00,2\n", "k,v\n2024-10-27 03:00+0200,20\n2024-10-27 01:00+0100,10\n"},
		{"k,v\n12345678901234567890,1\n12345678901234567891,2\n", "Costs\n\nk,v,note\n12345678901234567891,20,\n12345678901234567890,10,late\n"},
	} {
		value, err := dsl.Evaluate(source, "a.v + b.v", nil, inFolder(t, map[string]string{"a.csv": files[0], "b.csv": files[1]}))
		if err != nil || !slices.Equal(value.Entries, []float64{11, 22}) {
			t.Errorf("%q gives %v, %v", files, value.Entries, err)
			continue
		}
		saved, err := dsl.NewKeys(value.Keys.Columns(), rowsOf(value.Keys))
		if err != nil || !slices.Equal(saved.Positions(value.Keys), []int{0, 1}) {
			t.Errorf("%v do not read back: %v", rowsOf(value.Keys), err)
		}
	}
}

func TestFaultsOfATableHaveTheirLine(t *testing.T) {
	for _, c := range []struct{ text, options, want string }{
		{"k,v\na,1\n\n# later\nb,2\na,3\n", "", `t.csv:6: the key "a" occurs twice, here and at`},
		{"k,v\n\"a\nb\",1\n,2\n", "", "t.csv:4:1: the key in column \"k\" is missing"},
		{"k,v\n7,1\n007,2\n", "", `t.csv:3:1: the keys "7" and "007" are the same number`},
		{"k,v\n1.1,1\n1.10,2\n", "", "categorical="},
		{"k,v\n01/02/2024,1\n", "", `t.csv:2:1: the date "01/02/2024" may have the day or the month first`},
		{"k,v\n13/02/2024,1\n02/14/2024,2\n", "", "t.csv:3:1"},
		{"k,v\na,1\nb,\n", "", `t.csv:3:2: column "v" has a missing value`},
		{"k,v\na,1\nb,-99\n", ", na=[-99]", `t.csv:3:2: column "v" has a missing value`},
		{"k,v\na,1\nb,2 kg\n", "", `t.csv:3:2: column "v" has the text "2 kg"`},
		{"k,v\na,1\nk,v\nb,2\n", "", "t.csv:3: the header is repeated"},
		{"k,v\na,1\nTotal,1\n", "", "t.csv:3:1: the row \"Total\" looks like a sum"},
		{"k,v\na,1\nb\n", "", "t.csv:3: this row has 1 cell"},
		{"key,v\na,1\n", "", `key= asks for the column "k"`},
		{"k,v\n", "", "no rows"},
		{"k,v\na,1\n", `, target="v"`, `table has no option "target"`},
		{"k,v\na,1\n", `, default="none"`, "default= must be a number"},
	} {
		source := `data T = table("t.csv", key="k"` + c.options + ")\nvar x[T]\nminimize sum((x[k] - T.v[k])^2 for k in T)"
		if _, err := dsl.Compile(source, inFolder(t, map[string]string{"t.csv": c.text})); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q lacks %q: %v", c.text, c.want, err)
		}
	}
}

func TestLinesCountThroughALongTable(t *testing.T) {
	var text strings.Builder
	text.WriteString("A title\n\nk,v\n")
	for i := range 50_000 {
		fmt.Fprintf(&text, "item%d,%d\n", i, i)
	}
	_, err := dsl.Compile(`data T = table("t.csv", key="k")`, inFolder(t, map[string]string{"t.csv": text.String() + "item30000,1\n"}))
	if err == nil || !strings.Contains(err.Error(), "t.csv:50004: ") || !strings.Contains(err.Error(), "t.csv:30004") {
		t.Error(err)
	}
}

func TestOptionsOfATable(t *testing.T) {
	for _, c := range []struct {
		text, options, expression string
		want                      float64
	}{
		{"k,v\n01/02/2024,1\n02/01/2024,2\n", `key="k", dates="mdy"`, `T.v["2024-02-01"]`, 2},
		{"k,v\n1.1,1\n1.10,2\n", `key="k", categorical=["k"]`, `T.v["1.10"] + 10*T.v[1.1]`, 12},
		{"k,v,w\na,1,\nb,,\n", `key="k", columns=["v"], missing="drop", default=-5`, `T.v["a"] + T.v["b"]`, -4},
		{"k,v,w\na,1,n/a\nb,inf,2\n", `key=1, default=inf`, `min(T.v) + T.w["b"]`, 3},
		{"a,1\nb,2\n", `key=1`, `T["column 2"]["b"]`, 2},
		{"from,to\nNew York,Los Angeles\nNew York,Oslo\n", `key=["from", "to"]`, `len(T) + 10*len(T.from)`, 12},
		{"k\nNew York\nLos Angeles\nSan Diego\n", `key="k"`, `sum(1 for k in T if k != "San Diego")`, 2},
		{"City,2024,2025\nOslo,1,2\nRiga,3,4\n", `key="city"`, `T["2025"]["Riga"]`, 4},
		{"food,kcal,salt\nrye,1,2\noat,30,40\n", `key="food"`, `sum(T[n][f]^2 for n in ["salt", "kcal"], f in T if f != "oat") + T[last(["kcal", "salt"])]["oat"]`, 45},
		{"food,2024,2025\nrye,1,2\noat,30,40\n", `key="food"`, `max(dot(T[y], T["2024"]) for y in 2024:2025)`, 1202},
		{"k,v\nMar,3\nJan,1\nFeb,2\n", `key="k"`, `T.v[next(first(sorted(T)))]`, 2},
	} {
		value, err := dsl.Evaluate(`data T = table("t.csv", `+c.options+")", c.expression, nil, inFolder(t, map[string]string{"t.csv": c.text}))
		if err != nil || value.Entries[0] != c.want {
			t.Errorf("%q gives %v, %v, want %v", c.text, value.Entries, err, c.want)
		}
	}
}

func TestNotesOnKeys(t *testing.T) {
	options := inFolder(t, map[string]string{
		"plants.csv": "plant,limit\nLyon,1\nGraz,2\n",
		"lanes.csv":  "plant,city,cost\nLyon,Oslo,1\nLion,Riga,2\nGraz,Oslo,3\n",
		"need.csv":   "city,week,qty\nOslo,W1,1\nOslo,W10,1\nOslo,W2,1\n",
		"zones.csv":  "plant,zone\nLyon,south\nGraz,South\n",
		"n.csv":      "city,qty\nOslo,10\nParis,20\n",
		"f.csv":      "city,cost\nBerlin,1\nOslo,5\nParis,9\n",
	})
	const head = `data plants = table("plants.csv", key="plant")
data lanes = table("lanes.csv", key=["plant", "city"])
data need = table("need.csv", key=["city", "week"], default=0)
data zones = table("zones.csv", key="plant")
data N, c = load("n.csv", target="city", categorical=["city"])
data F, k = load("f.csv", target="city", categorical=["city"])
var x[lanes], u[3], s[need.week]
minimize sum_squares(x) + sum_squares(u) + sum_squares(s)
subject to `
	for constraint, want := range map[string]string{
		"sum(x[p, c] for (p, c) in lanes) <= plants.limit[p] for p in plants": `lanes.csv:3: p at problem:9:29 is never "Lion"`,
		"sum(x[p, :]) <= 1 for p in plants":                                   `is never "Lion"`,
		`x["Lyon", "Oslo"] <= plants.limit["Lyon"]`:                           `plants.csv:3: the problem never reads 1 row of plants, such as this one, with the key "Graz"`,
		`x[p, c] >= 1 for (p, c) in lanes if c != "Olso"`:                     `no key here is "Olso"; did you mean "Oslo"?`,
		`x[p, c] >= 1 for (p, c) in lanes if c in ["Oslo", "Rigaa"]`:          `no key here is "Rigaa"`,
		`x[p, c] >= 1 for (p, c) in lanes if lanes.cost[p, c] > 5`:            "has no entries",
		`s[t] >= s[prev(t)] for t in need.week if t != "W1"`:                  `"W2" comes after "W10"`,
		`u[1] >= 1 for p in plants if zones.zone[p] == "south"`:               `zones.zone has both "south"`,
		"s >= k":                           "k has no keys, so its rows meet the keys of s by position",
		"cumsum(s) >= 1":                   "sorted(…)",
		"u[1:2] >= F[c, 1]":                "level numbers of n.csv as rows of f.csv",
		"u[c] >= 1, u[k] <= 5":             "whose levels differ",
		"u[c] >= N[c, 1], x >= lanes.cost": "",
		`sum(x[p, c] for (p, c) in lanes) <= 1 for p in lanes.plant if p != "Lion"`:                                  "",
		`s[t] >= s[prev(t)] + need.qty["Oslo", t] for t in sorted(need.week) if t != "W1", s >= need.qty["Oslo", :]`: "",
	} {
		notes := compile(t, head+constraint, options).Notes()
		if len(notes) != min(len(want), 1) || want != "" && !strings.Contains(notes[0], want) {
			t.Errorf("%s\nhas the notes %q, want %q", constraint, notes, want)
		}
	}
}

func TestNamedColumnsMeetKeysByName(t *testing.T) {
	options := inFolder(t, map[string]string{
		"assets.csv": "asset,held\ngold,1\noil,10\ncash,100\n",
		"R.csv":      "cash,gold,oil\n1,2,3\n3,4,5\n",
		"S.csv":      "oil,cash,gold\n1,0,0.5\n0,2,0\n0.5,0,3\n",
		"part.csv":   "oil,cash,tin\n1,2,3\n4,5,6\n",
	})
	const source = `data assets = table("assets.csv", key="asset")
data R = load("R.csv")
data S = load("S.csv")
data part = load("part.csv")
var w[assets], W[assets, 1:2]
minimize sum_squares(w - assets.held) + sum_squares(W)`
	problem, x := compile(t, source, options), []float64{1, 10, 100, 1, 1, 10, 10, 100, 100}
	for expression, want := range map[string]float64{
		"(R*w)[1]": 132, `dot(mean(R, by="column"), w)`: 243, "quad_form(w, S)": 20113, "w'*S*w": 20113, "dot(w, S*w)": 20113,
		"sum(R[1, a]*w[a] for a in assets)": 132, "sum(R[i, :]*w for i in 1:1)": 132, "(R[:, assets]*[1, 10, 100])[1]": 132,
		"sum((R*W[:, t])[1] for t in 1:2)": 264, "sum(quad_form(W[:, t], S) for t in 1:2)": 40226,
		"sum(R[t, :]*W[:, t] for t in 1:2)": 486, "sum(W[:, t]'*(S*W[:, t]) for t in 1:2)": 40226, "R[1, :]*w": 132,
		"sum(R .* w')": 486, "sum(sum(R .* W[:, t]') for t in 1:2)": 972,
		"sum(dot(R[t, :], W[:, t]) + sum(R[t, :]' .* w) for t in 1:2)": 972, "sum(R[1, :]*W[:, t] for t in 1:2)": 264,
	} {
		if got, err := problem.Evaluate(expression, x); err != nil || math.Abs(got.Entries[0]-want) > 1e-9 {
			t.Errorf("%s is %v, %v, want %v", expression, got.Entries, err, want)
		}
	}
	if _, err := problem.Evaluate("part*w", x); err == nil || !strings.Contains(err.Error(), `has "tin", which w lacks`) {
		t.Error(err)
	}
}

func TestKeysOfVariablesAndConstraints(t *testing.T) {
	problem := compile(t, declarations+`minimize sum(y)
subject to limit: y <= wages.wage
  step: X[:, t] <= 1 for t in 2:3
  inflow(c, t) >= need.qty[c, t] for (c, t) in need`, dsl.Options{Values: business()})
	variables := map[string]*dsl.Keys{}
	for _, v := range problem.Variables() {
		variables[v.Name] = v.Keys
	}
	for _, c := range []struct {
		keys    *dsl.Keys
		columns []string
		second  []any
	}{
		{variables["ship"], []string{"plant", "city", "week"}, []any{"Lyon", "Oslo", "W2"}},
		{variables["Y"], []string{"index", "index2"}, []any{1.0, 1.0}},
		{variables["z"], []string{"day"}, []any{"2024-01-31"}},
		{problem.ConstraintKeys("limit"), []string{"plant"}, []any{"Lyon"}},
		{problem.ConstraintKeys("y >= 0"), []string{"plant"}, []any{"Lyon"}},
		{problem.ConstraintKeys("step"), []string{"t", "entry"}, []any{2.0, 2.0}},
		{problem.ConstraintKeys("inflow(c, t) >= need.qty[c, t] for (c, t) in need"), []string{"city", "week"}, []any{"Oslo", "W2"}},
	} {
		if !slices.Equal(c.keys.Columns(), c.columns) || !reflect.DeepEqual(c.keys.Row(1), c.second) {
			t.Errorf("got %v and %v, want %v and %v", c.keys.Columns(), c.keys.Row(1), c.columns, c.second)
		}
	}
	if variables["X"] != nil || problem.ConstraintKeys("x >= 0") != nil {
		t.Error("positions are no keys")
	}
}

func TestASolutionFollowsItsKeys(t *testing.T) {
	const source = "data T = table(\"t.csv\", key=\"day\", default=0)\nvar x[T]\nminimize sum_squares(x - T.v)"
	day := func(d int) time.Time { return time.Date(2024, 1, d, 0, 0, 0, 0, time.UTC) }
	over := func(days ...time.Time) dsl.Options {
		return dsl.Options{Values: map[string]any{"T": dsl.Table{Columns: map[string]any{"day": days, "v": []int{1, 2}}}}}
	}
	saved := compile(t, source, over(day(1), day(2))).Variables()[0].Keys
	options := over(day(2), day(1))
	options.Keys = map[string]*dsl.Keys{"x": saved}
	if value, err := dsl.Evaluate(source, "x", map[string][]float64{"x": {10, 20}}, options); err != nil || !slices.Equal(value.Entries, []float64{20, 10}) {
		t.Error(value, err)
	}
	options.Values = over(day(2), day(3)).Values
	if _, err := dsl.Evaluate(source, "x", map[string][]float64{"x": {10, 20}}, options); err == nil || !strings.Contains(err.Error(), `no value for x["2024-01-03"]`) {
		t.Error(err)
	}
}

func TestTablesFromMemoryAreChecked(t *testing.T) {
	for want, columns := range map[string]map[string]any{
		"occurs twice":       {"k": []string{"a", "a"}, "v": []float64{1, 2}},
		"has 1 rows":         {"k": []string{"a", "b"}, "v": []float64{1}},
		`for its key "k"`:    {"v": []float64{1}},
		"which is no key":    {"k": []float64{math.NaN()}, "v": []float64{1}},
		"which is no number": {"k": []string{"a"}, "v": []float64{math.NaN()}},
		"use []float64":      {"k": []bool{true}},
		"no rows":            {"k": []int{}},
	} {
		_, err := dsl.Compile("var x[T]\nminimize sum_squares(x - T.v)", dsl.Options{Values: map[string]any{"T": dsl.Table{Key: []string{"k"}, Columns: columns}}})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestLoopsOverRowsScoreOtherRows(t *testing.T) {
	options := inFolder(t, map[string]string{"d.csv": "a,y\n1,1\n2,3\n3,2\n4,8\n5,3\n"})
	const head = "data A, y = load(\"d.csv\", target=\"y\")\nlet n = rows(A)\nvar w[1]\nminimize "
	var scores []float64
	for _, objective := range []string{
		"mean((A*w - y + mean(y))^2)",
		"sum((A[i, :]*w - y[i] + mean(y))^2 for i in 1:n)/n",
		"mean((A[i, 1]*w[1] - y[i] + sum(y[j] for j in 1:n)/n)^2 for i in 1:rows(A))",
	} {
		fold, err := compile(t, head+objective, options).Without([]int{3, 4})
		if err != nil {
			t.Fatal(err)
		}
		value, err := fold.Evaluate("", []float64{0.5})
		if err != nil || value.Notes != nil {
			t.Fatal(value.Notes, err)
		}
		if scores = append(scores, value.Entries[0]); !alike(scores[:1], value.Entries) {
			t.Errorf("%s scores %v, want %v", objective, value.Entries, scores[0])
		}
	}
}

const plan = `data lanes  = table("lanes.csv", key=["plant", "city"])
data plants = table("plants.csv", key="plant")
data need   = table("need.csv", key=["city", "week"], default=0)
set  weeks  = sorted(need.week)
var  ship[lanes, weeks] >= 0, stock[lanes.city, weeks] >= 0
let  arrives(c, t) = sum(ship[p, c, t] for (p, c) in lanes)
minimize sum(lanes.freight[p, c]*ship[p, c, t] for (p, c) in lanes, t in weeks) + sum(stock)/2
subject to
  start:   stock[c, t] == arrives(c, t) - need.qty[c, t] for c in lanes.city, t in weeks if t == first(weeks)
  balance: stock[c, t] == stock[c, prev(t)] + arrives(c, t) - need.qty[c, t] for c in lanes.city, t in weeks if t != first(weeks)
  limit:   sum(ship[p, c, t] for (p, c) in lanes) <= plants.limit[p] for p in plants, t in weeks`

// planFiles gives each city four lanes and 50 weeks, and so 250 variables.
func planFiles(cities int) map[string]string {
	var lanes, plants, need strings.Builder
	count := cities / 20
	for p := range count {
		fmt.Fprintf(&plants, "Plant %d,%d\n", p, 400+p%50)
	}
	for c := range cities {
		for k := range 4 {
			fmt.Fprintf(&lanes, "Plant %d,City %d,%d.5\n", (c*7+k)%count, c, 1+(c+3*k)%9)
		}
		for week := range 50 {
			fmt.Fprintf(&need, "City %d,W%d,%d\n", c, week+1, (c+week)%20)
		}
	}
	return map[string]string{"lanes.csv": "plant,city,freight\n" + lanes.String(), "plants.csv": "plant,limit\n" + plants.String(), "need.csv": "city,week,qty\n" + need.String()}
}

// BenchmarkCompilePlan includes reading the tables.
func BenchmarkCompilePlan(b *testing.B) {
	for _, variables := range []int{250_000, 1_000_000, 4_000_000} {
		b.Run(fmt.Sprint(variables), func(b *testing.B) { benchmarkCompile(b, plan, inFolder(b, planFiles(variables/250))) })
	}
}

func BenchmarkCompileControl(b *testing.B) {
	const source = `data A = [[1, 0.1, 0], [0, 1, 0.1], [0.1, 0, 0.9]]
data B = [[1, 0], [0, 1], [1, 1]]
data Q = [[2, 1, 0], [1, 2, 0.5], [0, 0.5, 1]]
var X[3, T + 1], U[2, T]
minimize sum(quad_form(X[:, t + 1], Q) + sum_squares(U[:, t]) for t in 1:T)
subject to X[:, 1] == 1
  X[:, t + 1] == A*X[:, t] + B*U[:, t] for t in 1:T
  norm(U[:, t]) <= 0.5 for t in 1:T`
	for _, variables := range []int{250_000, 1_000_000} {
		b.Run(fmt.Sprint(variables), func(b *testing.B) {
			benchmarkCompile(b, source, dsl.Options{Values: map[string]any{"T": variables / 5}})
		})
	}
}

func benchmarkCompile(b *testing.B, source string, options dsl.Options) {
	b.ReportAllocs()
	variables := 0
	for b.Loop() {
		problem, err := dsl.Compile(source, options)
		if err != nil {
			b.Fatal(err)
		}
		m, _ := problem.Model()
		variables += m.Dim
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(variables), "ns/variable")
}
