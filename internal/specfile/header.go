package specfile

import (
	"cmp"

	"refit/internal/resultfile"
	"refit/internal/specdecode"
	"refit/internal/spectree"
	"refit/internal/text"
)

// A Header holds the spec's settings beside its variables and stages.
type Header struct {
	Version int    `json:"refit" doc:"The version of the spec format: 1."`
	Title   string `json:"title" doc:"The study's title."`
	Note    string `json:"note" doc:"What the study is about, for the opening of its reports."`
	Seed    int    `json:"seed" doc:"All randomness derives from this and the stage's name. Default: 0."`
	// Described holds the labels with their units, and Labels their text alone.
	Described specdecode.Map[Label]  `json:"labels" doc:"How reports name columns, terms and factor levels: as text, or as {label: .., unit: ..}."`
	Labels    specdecode.Map[string] `json:"-"`
}

// A Label is how reports name something. Short holds one that was written as plain text.
type Label struct {
	Short string `json:"short" spec:"short"`
	Label string `json:"label" spec:"required" doc:"The name."`
	Unit  string `json:"unit" doc:"One unit of the column, for sentences: dollar, or year of schooling."`
	Units string `json:"units" doc:"The plural, if it is not made by adding s to the unit's first word."`
}

// IsTooNew makes another format version the only mistake reported.
func IsTooNew(root *spectree.Node, problems *spectree.Problems) bool {
	version := root.Get("refit")
	if version == nil {
		return false
	}
	x, isNumber := spectree.ParseNumber(version.Text)
	if !isNumber || x == resultfile.Version {
		return false
	}
	*problems = spectree.Problems{version.Pos().Errorf("this refit reads format version %d, not %s", resultfile.Version, version.Text).WithHint("install a newer refit")}
	return true
}

// ReadHeader reads the spec's own settings, and the labels of all its files. It also gives the settings' tree.
func ReadHeader(root *spectree.Node, labels []*spectree.Node, vars spectree.Scope, problems *spectree.Problems) (h Header, header *spectree.Node) {
	d := specdecode.Decoder{Problems: problems, UnknownKey: func(key string, known []string) string {
		return text.Suggest(key, "keys", append(known, "include", "vars", "stages"))
	}}
	header = vars.Substitute(root.Without("include", "vars", "labels", "stages"), problems)
	d.Into(header, &h, "the spec")
	for i, written := range labels {
		labels[i] = vars.Substitute(written, problems)
	}
	if all := spectree.Join("labels", labels, problems); all != nil {
		d.Into(all, &h.Described, "labels")
	}
	for _, entry := range h.Described {
		h.Labels = append(h.Labels, specdecode.Entry[string]{Key: entry.Key, Value: cmp.Or(entry.Value.Short, entry.Value.Label), At: entry.At})
	}
	if root.Get("refit") == nil {
		problems.Add(root.Pos().Errorf("the spec does not give its format version").WithHint(`add "refit: 1" as its first line`))
	}
	return h, header
}
