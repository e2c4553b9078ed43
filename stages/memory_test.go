package stages_test

import (
	"fmt"
	"strings"
	"testing"

	"refit/internal/studytest"
	"refit/internal/testenv"
)

func TestStagesThatDoNotFitAreRefused(t *testing.T) {
	const source = "g: {generate: 131072, derive: {x: normal(), f: row() % 1025}}\n"
	var wide string
	for j := range 100 {
		wide += fmt.Sprintf("x%d: row(), ", j)
	}
	for _, c := range []struct{ name, stages, want string }{
		{"rows", "s: {generate: 1e9, derive: {x: normal(), same: x}}",
			`study.yaml:4:3: .*1000000000 rows and 2 columns needs at least 7.5 GiB(?s:.*)generate fewer`},
		{"columns", "s: {generate: 131072, derive: {" + wide + "}}", `100 columns needs at least 100 MiB`},
		{"derive", "e: {generate: 1e9}\ns: {clean: e, derive: {x: row()}}", `s failed: .*it needs at least 7.5 GiB`},
		{"append", "s: {append: [" + strings.Repeat("g, ", 100) + "]}", `s failed: .*it needs at least 100 MiB`},
		{"join", "r: {generate: 1025, derive: {f: row() - 1, " + wide + "}}\nj: {join: [g, r], on: f}\ns: {describe: j}",
			`s failed: .*reading 102 columns of 131072 rows from "j" needs at least 102 MiB`},
		{"workbook", "s: {save: g, to: g.xlsx}", `writing g.xlsx needs at least 144 MiB.*another format`},
		{"text", "w: {clean: g, derive: {t: '\"" + strings.Repeat("a", 1000) + "\"'}}\ns: {save: w, to: w.csv}",
			`writing w.csv needs .* memory`},
		{"design", "s: {fit: ols, data: g, formula: x ~ factor(f)}", `s failed: .*it needs at least 1.0 GiB(?s:.*)"absorb"`},
	} {
		t.Run(c.name, func(t *testing.T) {
			testenv.Memory(t, 48<<20)
			studytest.Try(t, source+c.stages, nil).Fails(c.want)
		})
	}
}

func TestStagesThatFitOnlyOneAtATimeAllRun(t *testing.T) {
	testenv.Memory(t, 40<<20)
	// Each table takes 24 MiB, and is held until its reader is done.
	s := studytest.Run(t, `
g: {matrix: &four {i: [1, 2, 3, 4]}, generate: 1048576, derive: {a: row(), b: row(), c: normal()}}
kept: {matrix: *four, clean: "g[${i}]", rename: {a: z}}`, nil)
	s.Is("kept[4].rows", "1048576")
}

func TestExpansionsThatDoNotFitAreRefused(t *testing.T) {
	big := "refit: 1\nvars:\n  big: " + strings.Repeat("a", 1<<16) + "\n"
	const values = "i: {from: 1, to: 2048}"
	for name, c := range map[string]struct{ spec, want string }{
		"in a text": {big + `stages: {g: {generate: 2, note: "${big} ${i}", matrix: {` + values + `}}}`,
			`study.yaml:4:10: .*the spec needs at least 129 MiB(?s:.*)use fewer values`},
		"in a name": {big + `stages: {g: {generate: 2, matrix: {v: ["${big}"], ` + values + `}}}`,
			`the spec needs at least 12\d MiB`},
		"as inputs": {"g: {generate: 2, matrix: &m {" + values + "}}\nc: {collect: g, values: {n: rows}, matrix: *m}",
			`study.yaml:4:3: .*the spec needs at least 256 MiB`},
		"in a list": {big + "  many: [" + strings.Repeat(`"x${big}", `, 1500) + "]\nstages: {g: {generate: 2}}",
			`the spec needs more than the \d+ MiB of memory`},
	} {
		t.Run(name, func(t *testing.T) {
			testenv.Memory(t, 32<<20)
			studytest.Try(t, c.spec, nil).Fails(c.want)
		})
	}
}
