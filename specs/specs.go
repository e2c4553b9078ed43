// Package specs holds the example studies and their data.
package specs

import (
	"embed"
	"io/fs"
	"regexp"
	"strings"
)

//go:embed *.yaml data
var content embed.FS

// Default is the example that "refit init" writes when none is named.
const Default = "mroz"

// An Example is a study that ships with refit.
type Example struct{ Name, Title string }

// A File is one file of an example, named relative to its spec.
type File struct {
	Name    string
	Content []byte
	// Optional marks a file that the study runs without.
	Optional bool
}

var (
	titlePattern = regexp.MustCompile(`(?m)^title: "?(.*?)"?$`)
	dataPattern  = regexp.MustCompile(`load: (data/[\w.]+)`)
)

// Examples lists the examples by name.
func Examples() (examples []Example) {
	names, _ := fs.Glob(content, "*.yaml") // embedded files can always be read
	for _, name := range names {
		spec, _ := content.ReadFile(name)
		examples = append(examples, Example{strings.TrimSuffix(name, ".yaml"), string(titlePattern.FindSubmatch(spec)[1])})
	}
	return examples
}

// Files returns an example's spec, then its data and their credits.
func Files(example string) ([]File, error) {
	spec, err := content.ReadFile(example + ".yaml")
	if err != nil {
		return nil, err
	}
	files := []File{{Name: example + ".yaml", Content: spec}}
	for _, match := range dataPattern.FindAllSubmatch(spec, -1) {
		files = append(files, File{Name: string(match[1])})
	}
	if len(files) > 1 {
		files = append(files, File{Name: "data/README.md", Optional: true})
	}
	for i := 1; i < len(files) && err == nil; i++ {
		files[i].Content, err = content.ReadFile(files[i].Name)
	}
	return files, err
}
