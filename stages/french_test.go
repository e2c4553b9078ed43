package stages

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// phrases finds in the source every phrase that can reach a report.
func phrases(t *testing.T) map[string]bool {
	t.Helper()
	found := map[string]bool{}
	visit := func(n ast.Node) bool {
		call, _ := n.(*ast.CallExpr)
		if call == nil || len(call.Args) == 0 {
			return true
		}
		if callee, _ := call.Fun.(*ast.SelectorExpr); callee != nil && slices.Contains([]string{"say", "Say", "Warn", "Note", "words"}, callee.Sel.Name) {
			for i, arg := range call.Args {
				if literal, _ := arg.(*ast.BasicLit); literal != nil && (i == 0 || callee.Sel.Name == "words") {
					phrase, _ := strconv.Unquote(literal.Value)
					found[phrase] = true
				}
			}
		}
		return true
	}
	for _, root := range []string{".", "../data"} {
		err := filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
				return err
			}
			file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
			if err == nil {
				ast.Inspect(file, visit)
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return found
}

func TestEveryPhraseHasItsFrench(t *testing.T) {
	used := phrases(t)
	for _, phrase := range slices.Sorted(maps.Keys(used)) {
		if translated := french()[phrase]; translated == "" {
			t.Errorf("no French for:%s", phrase)
		} else if strings.Count(translated, "%s") != strings.Count(phrase, "%s") {
			t.Errorf("%q and %q take different arguments", phrase, translated)
		}
	}
	for phrase := range french() {
		if !used[phrase] {
			t.Errorf("french.tsv has %q, which is not used", phrase)
		}
	}
}
