package stages_test

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"refit/pipeline"
	"refit/stages"
)

var updateKeys = flag.Bool("update", false, "rewrite docs/keys.md")

func optionTable(out *strings.Builder, options []pipeline.Option) {
	if len(options) == 0 {
		return
	}
	out.WriteString("| Key | Meaning |\n| --- | --- |\n")
	for _, o := range options {
		doc := regexp.MustCompile(`\{[^ ].*?\}+|\[\[.*?\]\]|~ \w+( \+ \w+)*`).ReplaceAllString(o.Doc, "`$0`")
		if len(o.Choices) > 0 {
			doc += " One of `" + strings.Join(o.Choices, "`, `") + "`."
		}
		key := "`" + o.Key + "`"
		if o.Required {
			key += " (required)"
		}
		fmt.Fprintf(out, "| %s | %s |\n", key, doc)
	}
	out.WriteString("\n")
}

// keysPage lists every kind's keys. Keys that most variants of a kind share are listed once.
func keysPage() string {
	var out strings.Builder
	out.WriteString("# Keys of every stage\n\n<!-- Made from the options' declarations by: go test ./stages -run KeysPage -update -->\n\n" +
		"Every stage also takes `title`, `note`, `matrix`, `expect` and `resources`; see [the spec](spec.md). A list also accepts a single value.\n\n")
	for _, kind := range stages.Kinds() {
		fmt.Fprintf(&out, "## %s\n\n%s\n\n", kind.Name, kind.Doc)
		if kind.New != nil {
			optionTable(&out, pipeline.Options(kind.New()))
		}
		uses, shared := map[string]int{}, []pipeline.Option{}
		for _, variant := range kind.Variants {
			for _, o := range pipeline.Options(variant.New()) {
				uses[o.Key+o.Doc]++
				if uses[o.Key+o.Doc] == 4 && o.Key != kind.Name {
					shared = append(shared, o)
				}
			}
		}
		if len(shared) > 0 {
			out.WriteString("These keys mean the same wherever they are listed below.\n\n")
			optionTable(&out, shared)
		}
		for _, variant := range kind.Variants {
			var common []string
			own := slices.DeleteFunc(pipeline.Options(variant.New()), func(o pipeline.Option) bool {
				if uses[o.Key+o.Doc] >= 4 && o.Key != kind.Name {
					common = append(common, o.Key)
				}
				return uses[o.Key+o.Doc] >= 4 || o.Key == kind.Name
			})
			fmt.Fprintf(&out, "### %s: %s\n\n%s", kind.Name, variant.Name, variant.Doc)
			if common != nil {
				fmt.Fprintf(&out, " Takes `%s`.", strings.Join(common, "`, `"))
			}
			out.WriteString("\n\n")
			optionTable(&out, own)
		}
	}
	return strings.TrimSpace(out.String()) + "\n"
}

func TestKeysPage(t *testing.T) {
	if *updateKeys {
		if err := os.WriteFile("../docs/keys.md", []byte(keysPage()), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if page, _ := os.ReadFile("../docs/keys.md"); string(page) != keysPage() {
		t.Error("docs/keys.md is out of date; run: go test ./stages -run KeysPage -update")
	}
}
