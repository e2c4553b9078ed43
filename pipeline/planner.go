package pipeline

import (
	"path"
	"slices"
	"strings"

	"refit/internal/outfolder"
	"refit/internal/text"
)

// A Planner is what a stage checks itself against, before anything runs.
//
// Plan is called even if some options could not be decoded, so that unknown
// columns are found in the same pass. Those options are then zero.
type Planner struct {
	loader *loader
	step   *Step
}

func (l *loader) plan(step *Step) {
	if step.Stage == nil {
		step.shape = Shape{Unknown: true}
		return
	}
	step.shape = step.Stage.Plan(&Planner{l, step})
	step.shape.Stage = step.Stage
	step.shape.Unknown = step.shape.Unknown || step.broken
}

// Name is the stage's name.
func (p *Planner) Name() string { return p.step.Name }

// Sound reports whether every option was decoded.
func (p *Planner) Sound() bool { return !p.step.broken }

// Complete reports whether one key's value was decoded whole.
func (p *Planner) Complete(key string) bool { return !slices.Contains(p.step.incomplete, key) }

// Keys lists the stage's keys in the order written.
func (p *Planner) Keys() []string { return p.step.Written().Keys() }

// At is the position of a key, or of the stage's name if it lacks that key.
func (p *Planner) At(key string) Pos {
	if found, ok := p.step.body.Find(key); ok {
		return found.Key.Pos()
	}
	return p.step.At
}

// Errorf reports a mistake. If the stage is not Sound the report is dropped,
// since it may only follow from an option left at zero.
func (p *Planner) Errorf(at Pos, format string, args ...any) *Diagnostic {
	d := at.Errorf(format, args...)
	if p.Sound() {
		p.loader.problems.Add(d)
	}
	return d
}

// Shape returns what another stage will make.
func (p *Planner) Shape(ref Ref) Shape {
	if step := p.loader.byName[ref.Name]; step != nil && step.index < p.step.index {
		return step.shape
	}
	return Shape{Unknown: true}
}

// KindOf returns another stage's kind key.
func (p *Planner) KindOf(ref Ref) string { return p.loader.byName[ref.Name].Kind }

// PropertiesOf returns the properties of another stage's kind: none, if a mistake hides it.
func (p *Planner) PropertiesOf(ref Ref) Properties {
	if step := p.loader.byName[ref.Name]; step != nil {
		return step.Properties
	}
	return Properties{}
}

// Matrix returns the matrix values that made another stage, if any.
func (p *Planner) Matrix(ref Ref) Map[string] {
	if step := p.loader.byName[ref.Name]; step != nil {
		return step.Matrix
	}
	return nil
}

// Table returns the shape of a stage that must be a table.
func (p *Planner) Table(ref Ref) Shape {
	shape := p.Shape(ref)
	if !shape.IsTable && !shape.Unknown {
		p.loader.problems.Add(ref.At.Errorf("%q is a %s stage, and a table is needed here", ref.Name, p.KindOf(ref)).
			WithHint("name a stage that loads, cleans or samples data"))
		shape.Unknown = true
	}
	return Shape{IsTable: true, Columns: slices.Clone(shape.Columns), Unknown: shape.Unknown}
}

// Column reports a mistake unless the table has the column. It may be in another letter case, which is noted.
func (p *Planner) Column(table Shape, name Text) bool {
	p.step.watch(name.At)
	if table.Unknown || name.Value == "" && !p.Sound() || slices.Contains(table.Columns, name.Value) {
		return true
	}
	if spelled, found := text.Respell(name.Value, table.Columns); found {
		note := text.Say(`"{1}" is taken to be the column "{2}"`, name.Value, spelled)
		p.step.notes = text.AppendNew(p.step.notes, note)
		return true
	}
	p.loader.problems.Add(name.At.Errorf("there is no column %q", name.Value).WithHint("%s", text.Suggest(name.Value, "columns", table.Columns)))
	return false
}

// Random declares that the stage draws random numbers, so its seed joins its key.
func (p *Planner) Random() { p.step.random = true }

// Writes declares a file in the output folder, and returns its tidied name.
func (p *Planner) Writes(name Text) string {
	tidy := path.Clean(strings.ReplaceAll(name.Value, `\`, "/"))
	folded := strings.ToLower(tidy) // some file systems ignore case
	switch other := p.loader.written[folded]; {
	case !outfolder.Accepts(tidy):
		p.Errorf(name.At, "%q is not a file inside the output folder", name.Value).WithHint("give a plain name, such as sample.parquet; --out chooses the folder")
	case folded == ResultsFile:
		p.Errorf(name.At, "refit writes %s itself", ResultsFile).WithHint("choose another name")
	case other != nil:
		p.Errorf(name.At, "stages %q and %q would both write %s", other.Name, p.step.Name, tidy).WithHint("give each a name of its own; in a matrix, put its variables in the name")
	}
	p.loader.written[folded], p.step.Writes = p.step, append(p.step.Writes, tidy)
	return tidy
}
