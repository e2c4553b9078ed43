package csv

import (
	"strings"
	"testing"

	"refit/data"
)

type layoutCase struct {
	content string
	options data.ReadOptions
	want    []string // parts of what read returns; "[]$" says that nothing is warned of
}

func checkLayouts(t *testing.T, cases map[string]layoutCase) {
	t.Helper()
	defer func(size int) { chunkSize = size }(chunkSize)
	for name, c := range cases {
		for _, chunkSize = range []int{1 << 20, 9} {
			got := read(c.content, c.options) + "$"
			for _, want := range c.want {
				if !strings.Contains(got, want) {
					t.Errorf("%s, in chunks of %d:\n got %s\nwant %s", name, chunkSize, got[max(0, len(got)-900):], want)
				}
			}
			if strings.Contains(got, "na: [") {
				t.Errorf("%s: the advice is na: %s", name, got)
			}
		}
	}
}

func parts(want ...string) []string { return want }

const (
	series = "Libellé;Indice;Codes\nidBank;010500001;\nMise à jour;05/04/2023 08:45;\nPériode;;\n2023-03;95.5;A\n2023-02;96.25;A\n2023-01;97;A\n"
	sexes  = "Region,Men,,Women,\n,2019,2020,2019,2020\nN,1,2,3,4\nS,5,6,7,8\n"
	joined = "Region:text=N|S Men 2019:number=1|5 Men 2020:number=2|6 Women 2019:number=3|7 Women 2020:number=4|8["
)

func TestTheTopOfATable(t *testing.T) {
	none := data.ReadOptions{}
	checkLayouts(t, map[string]layoutCase{
		"metadata":       {series, none, parts("Indice:number=95.5|96.25|97 ", "3 rows under the names", "[]$")},
		"skip_after":     {series, data.ReadOptions{SkipAfter: new(3), Names: []string{"m", "i", "c"}}, parts(" i:number=95.5|96.25|97 ", "[]$")},
		"too few":        {series, data.ReadOptions{SkipAfter: new(1)}, parts("add skip_after: 3", "set skip_after: 3")},
		"kept":           {series, data.ReadOptions{SkipAfter: new(0)}, parts("010500001|", "skip_after: ")},
		"rows of series": {series, data.ReadOptions{Rows: new(1)}, parts("Indice:number=95.5 ")},
		"heading of two": {
			"Title,\n\nGDP1,Gross product\n\nFrequency: Annual,\ndate,GDP1\n2020-01-01,5\n2021-01-01,6\n", none,
			parts("date:date=2020-01-01|2021-01-01 GDP1:number=5|6[the column names are on line 6"),
		},
		"fixed width":    {"196200008002550AX\n196200008012551BX\n196300009002552CX\n", none, parts("positions: {")},
		"top-coded last": {"town,pay\nA,1\nB,2\nC,250000+\n", none, parts("not missing at random")},
		"unit of 1000":   {"year,gdp,pop\n,million EUR,1000\n1982,22,2\n1983,23,3\n", none, parts("set skip_after: 1")},
		"flagged first":  {"firm,sales\nA,1.5 b\nB,250\nC,730\n", none, parts("sales:number=1.5|250|730", "[]$")},
		"short legend": {
			"geo,2019,2020\nBE,1.5,:\nFR,12.3 p,2.2\nIT,: c,4 bp\n\nSpecial value,,\n:,not available,\np,provisional,\n", none,
			parts("geo:text=BE|FR|IT ", "skipped as a footnote"),
		},
		"round amounts": {"k,gdp\na,15832657200000000\nb,9546134000000000.0\n", none, parts("gdp:number=")},
		"id alone":      {"p,v\nidBank,0105\n2020Q1,5\n2020Q2,6\n", none, parts("v:number=5|6[")},
		"Qualtrics": {
			"id,Q1\nResponse ID,Why?\n\"{\"\"ImportId\"\":\"\"a\"\"}\",x\nR_a,yes\nR_b,no\n", none,
			parts("id:text=R_a|R_b Q1:text=yes|no["),
		},
		"questions": {"id,a,b,c,d\nKey,Age,Pay,Kids,Cars\nR_a,1,2,3,4\n", none, parts("id:text=R_a a:number=1 ")},
		"SurveyMonkey": {
			"ID,Pets,,Why\n,Cat,Dog,Open-Ended Response\n11,Cat,,x\n12,,Dog,y\n", none,
			parts("ID:number=11|12 Pets Cat:text=Cat| Pets Dog:text=|Dog "),
		},
		"wide title":     {"a,wide,title,\nmore,,,\nk,a,b,c\nx,1,2,3\ny,4,5,6\n", none, parts("set skip: 2")},
		"units":          {"town,pay\nname,euros\nA,1\nB,2\n", none, parts("add skip_after: 1")},
		"declared":       {"town,pay\nname,euros\nA,1\nB,2\n", data.ReadOptions{Types: map[string]data.Kind{"pay": data.Number}}, parts("add skip_after: 1")},
		"total on top":   {"age,n\nAll,9\n1,4\n2,5\n", none, parts("n:number=9|4|5", "add skip_after: 1")},
		"empty first":    {"c,a,b\nAndorra,,\nB,1,2\nC,3,4\n", none, parts("a:number=|1|3", "[] []$")},
		"two rows":       {sexes, none, parts(joined, "joined from lines 1 and 2", "[]$")},
		"header_rows":    {"Title\n" + sexes, data.ReadOptions{HeaderRows: new(2)}, parts(joined)},
		"sparse upper":   {",Men,,Women,\nRegion,2019,2020,2019,2020\nN,1,2,3,4\nS,5,6,7,8\n", none, parts(joined)},
		"sparse, by key": {"T\n,Men,,Women,\nRegion,2019,2020,2019,2020\nN,1,2,3,4\nS,5,6,7,8\n", data.ReadOptions{HeaderRows: new(2)}, parts(joined)},
		"three rows":     {",A,,B\n,x,y,\nk,1,1,2\nr,5,6,7\n", data.ReadOptions{HeaderRows: new(3), Skip: new(0)}, parts("A x 1:number=5 A y 1:number=6 B 2:")},
		"no names":       {"1,north,1\n2,south,0\n3,east,1\n", none, parts("set header_rows: 0")},
		"header_rows 0":  {"1,north\n2,south\n", data.ReadOptions{HeaderRows: new(0)}, parts("column_1:number=1|2 column_2:text=north|south[] []")},
		"waves":          {"who,1,2,3\nA,5,6,7\nB,8,9,1\n", none, parts("1:number=5|8", "[]$")},
		"years":          {"who,2019\nA,5\nB,8\n", none, parts("2019:number=5|8[] []")},
		"row names":      {"a,b\nx,1,2\ny,3,4\n", none, parts(`list all 3 under "names"`)},
		"named rows":     {"a,b\nx,1,2\ny,3,4\n", data.ReadOptions{Names: []string{"k", "a", "b"}}, parts("k:text=x|y a:number=1|3 b:number=2|4")},
		"trailing":       {"id,v,\n1,3\n2,4\n", none, parts("id:number=1|2 v:number=3|4[] []")},
		"late":           {"a,,b\n" + strings.Repeat("1,,2\n", 300) + "1,7,2\n", none, parts("||7 b:", `read as "column_2"`)},
		"wanted":         {"a,b\n1,2\n", data.ReadOptions{Names: []string{"b", "c"}, Columns: []string{"b"}}, parts("b:number=1[")},
		"few names":      {"a,b\n1,2\n", data.ReadOptions{Names: []string{"x"}}, parts(`has 2 columns, but "names" lists 1`)},
		"same names":     {"a,b\n1,2\n", data.ReadOptions{Names: []string{"x", "x"}}, parts("twice")},
		"skip all":       {"a,b\n1,2\n", data.ReadOptions{SkipAfter: new(5)}, parts("too few rows follow")},
		"nothing above":  {"1,2\n", data.ReadOptions{SkipAfter: new(1), HeaderRows: new(0)}, parts(`use "skip"`)},
	})
}

func TestAFirstRowWithItsKeyIsAnObservation(t *testing.T) {
	got := read("id,age,pay\n1,refused,5\n2,30,6\n3,41,7\n", data.ReadOptions{})
	if !strings.Contains(got, `na: ["refused"]`) || strings.Contains(got, "skip_after") {
		t.Error(got)
	}
}

func TestRowsUnderTheNamesGiveLabels(t *testing.T) {
	table, err := Read(fileOf([]byte("a,b\nAge,Pay\n1,2\n")), data.ReadOptions{SkipAfter: new(1)}, &data.Log{})
	if err != nil {
		t.Fatal(err)
	}
	if got := table.Columns()[1].Label + ", " + table.Place(0); got != "Pay, d line 3" {
		t.Errorf("the label and the first row are %s", got)
	}
}

func TestTheEndOfATable(t *testing.T) {
	const table, whole = "k,a,b\nx,1,2\ny,3,4\nz,5,6\n", "k:text=x|y|z a:number=1|3|5 b:number=2|4|6["
	const wider = "\nq,r,s,t,u,v,w,x\n1,2,3,4,5,6,7,8\n1,2,3,4,5,6,7,8\n"
	none, three := data.ReadOptions{}, data.ReadOptions{Rows: new(3)}
	checkLayouts(t, map[string]layoutCase{
		"legend":       {table + "\nSpecial value\n:,not available\n", none, parts(whole, "from line 6 on", "[]$")},
		"quoted note":  {table + "\n\"Source: us\n", none, parts(whole)},
		"second table": {table + "\nAnnual\nk,a,b\nw,7.5,8\n\nCopyright\n", none, parts(whole, "set rows: 3 to read the first, or skip: 6")},
		"the second":   {table + "\nAnnual\nk,a,b\nw,7.5,8\n\nCopyright\n", data.ReadOptions{Skip: new(6)}, parts("a:number=7.5 ")},
		"no gap":       {table + table, none, parts("add rows: 3")},
		"wider":        {table + wider, none, parts("set rows: 3")},
		"wider, rows":  {table + wider, three, parts(whole + "] []")},
		"rubbish":      {table + "1,\"2,5\",\xff,\"\n", three, parts(whole + "] []")},
		"total":        {"year,n\n2019,1\n2020,2\nTotal,3\n", none, parts("add rows: 2")},
		"bare note":    {table + "Made by us\n", none, parts("set rows: 3")},
		"gap":          {table + "\nw,7,8\n", none, parts("a:number=1|3|5|7 ", "[] []")},
		"heading":      {table + "\nIslands,,\nw,7,8\n", none, parts("a:number=1|3|5||7 ", "[] []")},
		"last date":    {"d,v\n2020-01-01,1\n2020-01-02,2\n\n2020-01-03,\n", none, parts("v:number=1|2|[] []")},
		"more rows":    {table, data.ReadOptions{Rows: new(9)}, parts(whole)},
		"no rows":      {table, data.ReadOptions{Rows: new(0)}, parts("b:number=[")},
	})
}

func TestStrayQuotes(t *testing.T) {
	const firms = "id\tfirm\tjobs\n1\t\"Acme\t10\n2\tBeta\t20\n3\tGamma 12\"\t30\n4\tDelta\t40\n"
	checkLayouts(t, map[string]layoutCase{
		"swallowed": {firms, data.ReadOptions{}, parts("f.csv line 2: a quote opens here and closes on line 4", "quote: none")},
		"none":      {firms, data.ReadOptions{NoQuotes: true}, parts(`firm:text="Acme|Beta|Gamma 12"|Delta jobs:number=10|20|30|40`)},
		"all text":  {"a,b\nx,\"p\ny,q\"\nz,r\n", data.ReadOptions{}, parts("set quote: none")},
		"address":   {"id,at,n\n1,\"5 Elm, Apt 2\nAlma, QC\",3\n2,x,4\n", data.ReadOptions{}, parts("n:number=3|4[] []")},
	})
}

func TestFixedWidth(t *testing.T) {
	const people = "1962é\"01-007\n1963ab12 0.5\n\n1964\n"
	at := []data.Position{{Name: "n", First: 7, Last: 8}, {Name: "s", First: 5, Last: 6}, {Name: "x", First: 9, Last: 12}}
	const want = `n:number=1|12| s:text=é"|ab| x:number=-7|0.5|[] []`
	checkLayouts(t, map[string]layoutCase{
		"plain":     {people, data.ReadOptions{Positions: at}, parts(want)},
		"gzipped":   {gzipped("title\n" + people), data.ReadOptions{Positions: at, Skip: new(1)}, parts(want)},
		"as text":   {people, data.ReadOptions{Positions: at[:1], Types: map[string]data.Kind{"n": data.Text}, Rows: new(2)}, parts("n:text=01|12[")},
		"with code": {"      01\n      ??\n      02\n", data.ReadOptions{Positions: at[:1], NA: []string{"??"}}, parts("n:number=1||2[")},
		"beyond":    {"1234\n", data.ReadOptions{Positions: at}, parts("no line longer than 4")},
		"cut short": {"00000012\n00000034\n0000005", data.ReadOptions{Positions: at[:1]}, parts("line 3 has 7 characters")},
		"conflict":  {people, data.ReadOptions{Positions: at, Delimiter: ";"}, parts(`remove "delimiter"`)},
	})
}

func FuzzLayoutKeys(f *testing.F) {
	f.Add(series, uint8(0), uint8(0), uint8(0), uint8(0))
	f.Add(sexes+"\nNote\na,b\n", uint8(3), uint8(2), uint8(2), uint8(1))
	f.Fuzz(func(_ *testing.T, content string, header, after, rows, last uint8) {
		key := func(n uint8) *int {
			if n%5 == 0 {
				return nil
			}
			return new(int(n%5) - 1)
		}
		options := data.ReadOptions{HeaderRows: key(header), SkipAfter: key(after), Rows: key(rows), NoQuotes: last%4 == 1}
		if last%4 == 2 {
			options.Positions = []data.Position{{Name: "a", First: 2, Last: int(last)}, {Name: "b", First: 1, Last: 1}}
		}
		read(content, options) // it panics if the names change
	})
}
