package page

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// These functions take a phrase as their first argument, or as each of them.
var (
	listTakers   = []string{"Words", "phrase"}
	phraseTakers = append([]string{"Say", "Warn", "Note"}, listTakers...)
)

var slotPattern = regexp.MustCompile(`\{\d+\}`)

// slots lists the arguments that a phrase shows.
func slots(phrase string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slotPattern.FindAllString(phrase, -1))))
}

// phrases finds in the source every phrase that can reach a report.
func phrases(t *testing.T) map[string]bool {
	t.Helper()
	found := map[string]bool{}
	visit := func(n ast.Node) bool {
		call, _ := n.(*ast.CallExpr)
		if call == nil || len(call.Args) == 0 {
			return true
		}
		callee, _ := call.Fun.(*ast.Ident)
		if method, _ := call.Fun.(*ast.SelectorExpr); method != nil {
			callee = method.Sel
		}
		if callee != nil && slices.Contains(phraseTakers, callee.Name) {
			for i, arg := range call.Args {
				if literal, _ := arg.(*ast.BasicLit); literal != nil && (i == 0 || slices.Contains(listTakers, callee.Name)) {
					phrase, _ := strconv.Unquote(literal.Value)
					found[phrase] = true
				}
			}
		}
		return true
	}
	for _, root := range []string{"../..", "../../../data", "../../../internal", "../../../pipeline"} {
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
			t.Errorf("add to french.tsv, with a tab and its French: %s", phrase)
		} else if !slices.Equal(slots(translated), slots(phrase)) {
			t.Errorf("%q and %q take different arguments", phrase, translated)
		}
	}
	for phrase := range french() {
		if !used[phrase] {
			t.Errorf("french.tsv has %q, which is not used", phrase)
		}
	}
}
