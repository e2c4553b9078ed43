package main

import (
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

const wideSpec = `refit: 1
vars: {file: wide.csv, x: v21}
stages:
  raw: {load: "${file}"}
  coded: {clean: raw, derive: {y: v20 + v22}}
  kept: {sample: coded, keep: {Most: v31 > 10}}
  wage: {fit: ols, data: kept, formula: "y ~ ${x}", where: v31 < 90, weights: v33, vcov: {cluster: v35}}
  slope: {effects: wage}
  fitted: {predict: wage, into: {hat: response}}
  means: {describe: fitted, columns: [hat, v38]}
`

// writeWide simulates a file of forty columns, of which the odd ones are small whole numbers.
// edit may change one row's cells.
func (s studyFolder) writeWide(rows int, edit func(row int, cells []string)) {
	random, cells := rand.New(rand.NewPCG(1, 2)), make([]string, 40)
	var out strings.Builder
	for row := -1; row < rows; row++ {
		for j := range cells {
			switch {
			case row < 0:
				cells[j] = fmt.Sprint("v", j)
			case j%2 == 1:
				cells[j] = strconv.Itoa(1 + random.IntN(99))
			default:
				cells[j] = strconv.Itoa(random.IntN(999)) + ".25"
			}
		}
		if row >= 0 && edit != nil {
			edit(row, cells)
		}
		out.WriteString(strings.Join(cells, ",") + "\n")
	}
	s.write("wide.csv", out.String())
}

func newWideStudy(t *testing.T, rows int) studyFolder {
	s := newStudyFolder(t)
	s.write("study.yaml", wideSpec)
	s.writeWide(rows, nil)
	return s
}

func (s studyFolder) size(folder string) (bytes int64) {
	s.must(filepath.Walk(s.path(folder), func(_ string, info fs.FileInfo, err error) error {
		if err == nil && !info.IsDir() {
			bytes += info.Size()
		}
		return err
	}))
	return bytes
}

func TestAStageDependsOnlyOnItsColumnsAndRows(t *testing.T) {
	const rows = 20_000
	s := newWideStudy(t, rows)
	s.ends(s.refit(), 0, "7 ran")
	s.writeWide(rows, func(_ int, cells []string) { cells[6] = "0.5" })
	s.ends(s.refit(), 0, "ran     kept", "cached  wage", "cached  slope", "cached  means")
	s.writeWide(rows, func(_ int, cells []string) {
		if cells[31] == "3" {
			cells[20] = "0.5"
		}
	})
	s.ends(s.refit(), 0, "ran     kept", "cached  wage")
	// The fit stays, and what is carried along beside its predictions is new.
	s.writeWide(rows, func(_ int, cells []string) { cells[38] = "0.5" })
	s.ends(s.refit(), 0, "cached  wage", "ran     means")
	s.ends(s.refit("--cache", "fresh", "--out", "cold"), 0, "7 ran")
	s.same(s.files("out/study"), s.files("cold"))
	for _, used := range []int{20, 21, 31, 33, 35} {
		s.writeWide(rows, func(row int, cells []string) {
			if row < 100 {
				cells[used] = "95"
			}
		})
		s.ends(s.refit(), 0, "ran     wage")
	}
}

func TestAFilterCopiesNoColumn(t *testing.T) {
	const rows = 20_000
	s := newWideStudy(t, rows)
	s.ends(s.refit("coded"), 0)
	before := s.size(".refit/blobs")
	s.ends(s.refit("wage"), 0, "2 ran")
	if added := s.size(".refit/blobs") - before; added > 12*rows { // two lists of rows, and their lines
		t.Errorf("the filter and the fit added %d bytes to %d", added, before)
	}
}

func TestDamageToAnyColumnIsNoticedWhenItIsRead(t *testing.T) {
	s := newWideStudy(t, 5000)
	s.write("study.yaml", wideSpec+"  all: {save: fitted, to: all.csv}\n")
	s.ends(s.refit("--out", "want"), 0)
	blobs := s.files(".refit/blobs")
	for name, content := range blobs {
		if len(name) == 32 { // a column's, and not an output file's
			damaged := []byte(content)
			damaged[len(damaged)/2] ^= 4
			s.write(".refit/blobs/"+name, string(damaged))
		}
	}
	s.write("study.yaml", wideSpec+"  all: {save: fitted, to: again.csv}\n")
	s.ends(s.refit(), 0, "raw was damaged", "coded was damaged", "kept was damaged", "wage was damaged", "fitted was damaged")
	if s.files("out/study")["again.csv"] != s.files("want")["all.csv"] {
		t.Error("the table differs")
	}
	s.same(s.files(".refit/blobs"), blobs)
}

func TestLargeFilesGiveWhatSmallMemoryAndLargeDo(t *testing.T) {
	s := newWideStudy(t, 200_000)
	s.write("convert.yaml", "refit: 1\nstages:\n  d: {load: wide.csv}\n  s: {matrix: {to: [dta, parquet]}, save: d, to: 'wide.${to}'}\n")
	convert := s.refit()
	convert.Args = []string{"refit", "run", "convert.yaml", "--out", ".", "--cache", "whole"}
	s.ends(convert, 0)
	results := func(folder string) string {
		_, after, _ := strings.Cut(s.files(folder)["results.json"], `"coded"`)
		return after
	}
	s.ends(s.refit("--cache", "whole", "--out", "want", "--set", "x=v27"), 0)
	for _, file := range []string{"wide.csv", "wide.dta", "wide.parquet"} {
		s.must(os.RemoveAll(s.path(".refit")))
		first := s.refit("--set", "file="+file)
		first.Env = append(os.Environ(), "GOMEMLIMIT=60MiB", "GOMAXPROCS=8") // the table is 64 MB
		s.ends(first, 0)
		second := s.refit("--set", "file="+file, "--set", "x=v27")
		if output, err := second.CombinedOutput(); err != nil || !strings.Contains(string(output), "cached  raw") || strings.Contains(string(output), "damaged") {
			t.Errorf("%s, with a column that was not used before: %v\n%s", file, err, output)
		}
		if results("out/study") != results("want") || len(s.files(".refit/scratch")) > 0 {
			t.Errorf("%s gives other results, or leaves scratch files", file)
		}
	}
	s.write("study.yaml", wideSpec+"  all: {describe: kept}\n")
	refused := s.refit("--set", "file=wide.dta")
	refused.Env = append(os.Environ(), "GOMEMLIMIT=50MiB")
	s.ends(refused, 1, "reading 41 columns of 179", `from "kept" needs at least`, "GOMEMLIMIT is 50 MiB", "7 ran, 0 cached, 1 failed")
}

func TestABootstrapThatFitsOnOneCoreRunsOnMany(t *testing.T) {
	s := newWideStudy(t, 200_000)
	s.write("study.yaml", "refit: 1\nstages:\n  raw: {load: wide.csv}\n  wage: {fit: ols, data: raw, formula: v20 ~ v21 + v22 + v23, vcov: {bootstrap: 64}}\n")
	s.ends(s.refit("--cache", "whole", "--out", "want"), 0)
	limited := s.refit()
	limited.Env = append(os.Environ(), "GOMEMLIMIT=60MiB", "GOMAXPROCS=32")
	s.ends(limited, 0)
	s.same(s.files("out/study"), s.files("want"))
}
