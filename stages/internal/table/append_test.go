package table_test

import (
	"testing"

	"refit/internal/studytest"
)

func TestAppendMatchesColumnsByName(t *testing.T) {
	s := studytest.Run(t, `
a: {load: a.csv}
b: {load: b.csv}
both: {append: [b, a]}
named: {append: [b, a], from: wave}`,
		studytest.Files{"a.csv": csvOf("x,g,old 1,u,7 2,v,8"), "b.csv": csvOf("g,x,new w,3,9")})
	wantTable(t, s, "both", "g,x,new,old w,3,9, u,1,,7 v,2,,8")
	s.Is("both.rows", "3")
	wantSaid(t, s, "both",
		"warning: b lacks some columns, which are missing in its rows: old",
		"warning: a lacks some columns, which are missing in its rows: new")
	wave := columnOf(t, s, "named", "wave")
	if got := wave.Format(0) + wave.Format(1) + wave.Format(2); got != "baa" {
		t.Errorf("the rows come from %s, want baa", got)
	}
}

func TestAppendOfLikeTables(t *testing.T) {
	s := runOn(t, "x,g 1,a 2,b", `
twice: {append: [d, d]}
named: {append: [d, d], from: source}
paper: {report: [twice], formats: [md]}`)
	wantTable(t, s, "twice", "x,g 1,a 2,b 1,a 2,b")
	wantTable(t, s, "named", "x,g,source 1,a,d 2,b,d 1,a,d 2,b,d")
	wantSaid(t, s, "twice")
	wantLines(t, s, "## Prepared data: twice", "| x | g |", "| 1 | a |", "| 2 | b |", "| 1 | a |", "| 2 | b |")
}

func TestAppendRefusals(t *testing.T) {
	tryOn(t, "x,g 1,a", "bad: {append: [d, d], from: g}").Fails(`there is already a column "g"`)
	tryOn(t, "x,g 1,a", "e: {clean: d, rename: {x: g, g: x}}\nbad: {append: [d, e]}").
		Fails(`(?s)column "x" is of different types.*under "types"`)
}

func TestAppendPlansTheColumnsThatItMakes(t *testing.T) {
	const spec = "a: {load: a.csv}\nb: {load: b.csv}\nboth: {append: [a, b], from: wave}\n"
	inputs := studytest.Files{"a.csv": csvOf("x 1"), "b.csv": csvOf("y 2")}
	wantTable(t, studytest.Run(t, spec, inputs), "both", "x,wave,y 1,a, ,b,2")
	studytest.Try(t, spec+"c: {clean: both, select: nothing}", inputs).Fails(`x, wave(,| and) y`)
}
