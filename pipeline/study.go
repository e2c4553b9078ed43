package pipeline

import (
	"crypto/sha256"
	"encoding/hex"
	"path/filepath"
	"strings"

	"refit/internal/cluster"
	"refit/internal/resultfile"
	"refit/internal/specfile"
	"refit/internal/spectree"
	"refit/internal/syspath"
	"refit/internal/text"
)

// FormatVersion is the version of the spec language and of results.json.
const FormatVersion = resultfile.Version

// A Study is a checked spec, ready to run.
type Study struct {
	// Path is the spec's file, as given.
	Path string
	// SHA256 hashes the spec's text.
	SHA256 string
	// Included lists the other files that the spec is made of, in the order read.
	Included []IncludedFile
	// Settings are the name=value pairs that override its variables.
	Settings []string
	Header
	// Steps lists the stages as written, with matrices expanded.
	Steps []*Step

	text     string
	texts    map[string]string // of the included files, by name
	kinds    []Kind
	byName   map[string]*Step
	matrices map[string][]*Step
	order    []*Step // each after its inputs, and as soon after as possible
	folder   specfile.Folder
	warnings []text.Message
}

type (
	// A Header holds the spec's settings beside its variables and stages: its Title, Note, Seed and Labels.
	Header = specfile.Header
	// A Label is how reports name something.
	Label = specfile.Label
)

// A Step is one stage of a study, with its place in the graph.
type Step struct {
	Name string
	// Kind is its kind key, and Variant the variant that its main argument chose.
	Kind, Variant string
	// Properties are those of its kind.
	Properties Properties
	// Group is its name in the spec, and Matrix the values that made it, if any.
	Group  string
	Matrix Map[string]
	Common
	Stage Stage
	At    Pos
	// Files are the data files or scripts that it reads, and Writes the files that it declares.
	Files  []File
	Writes []string

	study   *Study
	inputs  []input
	audited []*Step // for a report, the stages that have expectations
	body    *spectree.Node
	command []string // its interpreter
	plan
	broken     bool
	incomplete []string // the keys whose values have mistakes
	quotes     []quoted // for a report, the results that its text quotes
	sealed     bool     // its inputs are all known
	postponed  bool     // a stage upstream has open columns, so it is checked again as it is about to run
	index      int      // in the study's order
	// Planning makes warnings of the doubts, and of the comments that read like part of a value.
	doubts   []spectree.Doubt
	comments []spectree.Comment
	warnings []text.Message
}

// Common holds the keys that every stage takes, beside "matrix".
type Common struct {
	Title     string            `json:"title" doc:"How reports name the stage."`
	Note      string            `json:"note" doc:"Prose for the report."`
	Expect    Map[Expectation]  `json:"expect" doc:"Published figures that results must agree with, by path."`
	Resources cluster.Resources `json:"resources" doc:"What each of its jobs asks of a cluster, as {cores: 4, memory: 8G, time: 2h}. It reruns nothing."`
}

var commonKeys = []string{"title", "note", "expect", "resources", "matrix"}

// A File is a data file that a stage reads: its Name from the spec's folder, and its Path on this machine.
type File = specfile.File

type input struct {
	step   *Step
	option string
	need   Need
	at     Pos
}

// Inputs lists the stages that the step names, each once.
func (s *Step) Inputs() []*Step {
	var steps []*Step
	seen := map[*Step]bool{}
	for _, in := range s.inputs {
		if !seen[in.step] {
			seen[in.step], steps = true, append(steps, in.step)
		}
	}
	return steps
}

// Siblings lists the members of the step's matrix, itself included.
func (s *Step) Siblings() []*Step { return s.study.matrices[s.Group] }

// IsTable reports whether the stage's output is a table.
func (s *Step) IsTable() bool { return s.shape.IsTable }

// Written lists the stage's keys with their values on one line, variables filled in.
func (s *Step) Written() Map[string] {
	var written Map[string]
	for _, p := range s.body.Pairs {
		written.Add(p.Key.Text, p.Value.Flow())
	}
	return written
}

// LoadOptions adjusts how a spec is read.
type LoadOptions struct {
	// Settings are name=value pairs that override variables.
	Settings []string
	// Content, if set, is the spec's text, in place of the file's.
	Content []byte
	// Locate, if set, turns the path of a file that the spec names into the one to read. The path keeps any "..".
	Locate func(path string) string
	// List, if set, gives a folder's entries, with a slash after each folder. Where it leaves a pattern
	// without a match, the disk is searched.
	List func(folder string) []string
}

// Load reads and checks a spec. Its error is a Diagnostics with every mistake found.
func Load(path string, kinds []Kind, options LoadOptions) (*Study, error) {
	return load(path, kinds, options, nil)
}

func load(path string, kinds []Kind, options LoadOptions, job *job) (*Study, error) {
	raw := options.Content
	if raw == nil {
		var err *Diagnostic
		if raw, err = specfile.ReadSpec(path); err != nil {
			return nil, Diagnostics{err}
		}
	}
	content := spectree.DecodeText(raw)
	sum := sha256.Sum256([]byte(content))
	study := &Study{
		Path: path, SHA256: hex.EncodeToString(sum[:]), Settings: options.Settings, text: content, texts: map[string]string{},
		byName: map[string]*Step{}, matrices: map[string][]*Step{}, kinds: kinds,
		folder: specfile.Folder{Dir: syspath.Dir(path), Locate: options.Locate, List: options.List},
	}
	l := loader{Study: study, job: job}
	if root := spectree.Parse(path, content, &l.problems); root != nil {
		l.affords(root.Pos(), func() { l.read(root, content) })
	}
	if len(l.problems) > 0 {
		return nil, l.problems.Tidy()
	}
	return study, nil
}

// Name is the spec's file name without its extension.
func (s *Study) Name() string {
	return strings.TrimSuffix(filepath.Base(s.Path), filepath.Ext(s.Path))
}

// DefaultOut is the output folder: out/<name> beside the spec.
func (s *Study) DefaultOut() string { return filepath.Join(s.folder.Dir, "out", s.Name()) }

// DefaultCache is the cache's folder: .refit beside the spec.
func (s *Study) DefaultCache() string { return filepath.Join(s.folder.Dir, ".refit") }

// Select finds the stages that names stand for; a matrix's name stands for its members.
func (s *Study) Select(names ...string) ([]*Step, error) {
	var steps []*Step
	for _, name := range names {
		found := s.lookup(name)
		if len(found) == 0 {
			return nil, Diagnostics{s.noSuchStage(Text{Value: name})}
		}
		steps = append(steps, found...)
	}
	return steps, nil
}

func (s *Study) lookup(name string) []*Step {
	for _, spelling := range []string{name, strings.ReplaceAll(name, ", ", ",")} {
		if step, found := s.byName[spelling]; found {
			return []*Step{step}
		}
	}
	return s.matrices[name]
}

func (s *Study) noSuchStage(name Text) *Diagnostic {
	group, _, _ := strings.Cut(name.Value, "[")
	var known []string
	for _, step := range s.matrices[group][:min(100, len(s.matrices[group]))] {
		known = append(known, step.Name)
	}
	if known == nil {
		for _, step := range s.Steps {
			if len(known) == 0 || known[len(known)-1] != step.Group {
				known = append(known, step.Group)
			}
		}
	}
	return name.At.Errorf("there is no stage %q", name.Value).WithHint("%s", text.Suggest(name.Value, "stages", known))
}
