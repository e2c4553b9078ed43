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
	shape, isGiven := l.job.shapeOf(step)
	if step.shape = shape; !isGiven {
		step.shape = step.Stage.Plan(&Planner{l, step})
	}
	step.shape.Stage = step.Stage
	step.postponed = slices.ContainsFunc(step.inputs, func(in input) bool { return in.step.postponed || in.step.shape.Open })
	step.shape.Unknown = step.shape.Unknown || step.shape.Open || step.broken
	if l.run == nil && step.postponed {
		step.shape.Open = step.shape.Unknown
	}
}

// Name is the stage's name.
func (p *Planner) Name() string { return p.step.Name }

// Sound reports whether every option was decoded.
func (p *Planner) Sound() bool { return !p.step.broken }

// Postpone says that the stage cannot be checked further, since it needs columns that are Unknown.
// It is then not Sound.
func (p *Planner) Postpone() { p.step.broken = true }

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
	switch step := p.loader.byName[ref.Name]; {
	case step == nil || step.index >= p.step.index:
		return Shape{Unknown: true}
	case p.loader.run != nil:
		return p.loader.run.outcome(step).shapeAsRun()
	default:
		return step.shape
	}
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

// Wording returns the study's labels and some stages' titles. A stage that shows them must keep them in its key.
func (p *Planner) Wording(refs Refs) (labels Map[string], titles []string) {
	for _, ref := range refs {
		titles = append(titles, p.loader.byName[ref.Name].Title)
	}
	return p.loader.Labels, titles
}

// Table returns the shape of a stage that must be a table.
func (p *Planner) Table(ref Ref) Shape {
	shape := p.Shape(ref)
	switch {
	case shape.IsTable || shape.Unknown && !shape.Open:
	case p.PropertiesOf(ref).RunsPrograms:
		p.loader.problems.Add(ref.At.Errorf("the script of %q left no table, and one is needed here", ref.Name).
			WithHint(`have it write table.csv, or the like in the stage's "format", in its working folder`))
		shape.Unknown = true
	default:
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
		p.step.named = append(p.step.named, name.Value)
		return true
	}
	if spelled, found := text.Respell(name.Value, table.Columns); found {
		p.step.named = append(p.step.named, spelled)
		note := text.Say(`"{1}" is taken to be the column "{2}"`, name.Value, spelled)
		p.step.notes = text.AppendNew(p.step.notes, note)
		return true
	}
	p.loader.problems.Add(name.At.Errorf("there is no column %q", name.Value).WithHint("%s", text.ColumnHint(name.Value, table.Columns)))
	return false
}

// Columns is Column for a name that may be a pattern: it lists the columns meant, each at the name's place.
// There are none after a mistake, or if a pattern cannot be matched yet.
func (p *Planner) Columns(table Shape, name Text) []Text {
	_, isExact := text.Respell(name.Value, table.Columns)
	switch {
	case isExact || !text.IsPattern(name.Value):
		if !p.Column(table, name) {
			return nil
		}
		return []Text{name}
	case table.Unknown:
		p.Postpone()
		return nil
	}
	var columns []Text
	for _, match := range text.Match(name.Value, table.Columns) {
		columns, p.step.matched = append(columns, Text{Value: match, At: name.At}), append(p.step.matched, match)
		p.step.named = append(p.step.named, match)
	}
	if columns == nil {
		p.loader.problems.Add(name.At.Errorf("no column matches %q", name.Value).WithHint("%s", text.NoMatchHint(name.Value, "columns", table.Columns)))
		p.Postpone()
	}
	return columns
}

// Reads declares a file, relative to the one that names it, whose content joins
// the stage's key. It reports a mistake if the file is not there.
func (p *Planner) Reads(name Text) (File, bool) {
	file, problem := p.loader.folder.DataFile(name, p.loader.Included != nil)
	if problem != nil {
		p.loader.problems.Add(problem)
		return File{}, false
	}
	p.step.Files = append(p.step.Files, file)
	return file, true
}

// Matches lists in order the files that a pattern or a folder stands for, by names that Reads takes.
// isMany is false for any other name, such as that of a file.
func (p *Planner) Matches(name Text) (names []string, isMany bool) {
	return p.loader.folder.Matches(name, p.step.Properties.RunsPrograms)
}

// ReadsAll declares that the stage reads every column, though its kind NamesColumns.
func (p *Planner) ReadsAll() { p.step.readsAll = true }

// Random declares that the stage draws random numbers, so its seed joins its key.
func (p *Planner) Random() { p.step.random = true }

// Replicates declares that the stage calls Context.Replicate once, for at most so many replications.
func (p *Planner) Replicates(count int) { p.step.replications = count }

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
