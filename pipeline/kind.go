// Package pipeline turns a spec into a checked graph of stages and runs the stale ones.
//
// It knows no stage kind by name: it is handed a table of them. A stage is a
// pure function of its options, its inputs' content and its seed, and its cache
// key hashes exactly those and the program's build. Comments, titles and file
// dates play no part. A result is stored only once complete, so an interrupted
// run is safe to repeat.
package pipeline

import (
	"refit/data"
)

// A Kind is one kind of stage, named by its kind key.
type Kind struct {
	Name, Doc string
	// New returns a pointer to the stage's options. With Variants it may be
	// nil; if it is not, it serves when the main argument names a stage.
	New func() Stage
	// Variants are chosen by the main argument, as "fit: probit" chooses a model.
	Variants   []Variant
	Properties Properties
}

// Properties are what reports, packs and commands need to know of a kind of
// stage, so that none of them compares its name.
type Properties struct {
	// SideBySide says that several such stages can share one table, a column each.
	SideBySide bool
	// Gathers says that it can go on without the inputs that failed.
	Gathers bool
	// Report says that it writes a document that shows its inputs, and speaks for the whole study's expectations.
	Report bool
	// Simulated says that its table holds values drawn at random, not observed.
	Simulated bool
	// RowsAreResults says that its table holds other stages' results, and none of their data.
	RowsAreResults bool
	// ShowsCountsOnly says that its part of a report counts its table's rows, and holds none of them.
	ShowsCountsOnly bool
	// RunsPrograms says that it runs code of the study's own, which the user must allow.
	RunsPrograms bool
	// NamesColumns says that it reads only the columns that its Plan checks with Planner.Column or Columns.
	// It is then given no other, and depends on no other.
	NamesColumns bool
}

// A Variant is one form of a Kind, with options of its own.
type Variant struct {
	Name, Doc string
	New       func() Stage
}

// A Stage is a struct of options that can check and run itself.
//
// Its fields declare the options, for decoding, error messages, the cache key,
// the JSON Schema and the manual alike. The field named as the kind key takes
// the main argument. These tags apply:
//
//	json:"name"       the option's key
//	doc:"..."         its description
//	spec:"required"   it must be given
//	spec:"short"      a scalar or list in place of the whole struct goes here
//	spec:"inline"     the field is a struct whose options count as this one's
//	spec:"-"          not an option: Plan sets it, and it joins the cache key
//	oneof:"a b c"     the values allowed
//	suggest:"a b"     values for editors to offer, where others are allowed too
//	range:"[0,1)"     the numbers allowed; a bound may be left out
//	needs:"table"     for a Ref or Refs, the Need
//
// A list also accepts a single value.
type Stage interface {
	// Plan checks the options against what the inputs will be, and says what the stage will make.
	Plan(*Planner) Shape
	Run(*Context) (Output, error)
}

// A Shape is what is known of a stage's output before it runs.
type Shape struct {
	// IsTable says that other stages may use the stage as a table.
	IsTable bool
	Columns []string
	// Unknown says that the shape cannot be checked against: an earlier mistake hides it, or it is Open.
	Unknown bool
	// Open says that the columns are known only once the stage has run. Later stages are then planned
	// again, on fresh options, as each is about to run; a mistake found then fails that stage.
	Open bool
	// From is set if the stage is no table, but later stages may read that one's columns on the rows that it Kept.
	From Ref
	// Stage holds the options of the stage that has this shape.
	Stage Stage
}

// An Output is what a stage makes.
type Output struct {
	// Result is a struct whose JSON fields go into results.json. Nil has no fields.
	Result any
	// More holds further structs, whose JSON fields follow Result's. A key given
	// twice, or a value whose JSON is neither an object nor null, fails the stage.
	More []any
	// Incidental lists the paths of results that are bookkeeping, wording or
	// arbitrary, each covering all that is under it. A comparison of two runs
	// only mentions a change in them. The list is not published.
	Incidental []string
	// State is stored as JSON for later stages, and is not published.
	State any
	// Table is the stage's table or, for a stage that is not one, the table that it read.
	Table *data.Table
	// Kept stands for Table if the Shape is From another stage. It lists rows of that one's table; nil is all.
	Kept []int32
	// Files go into the output folder, by relative path.
	Files Map[[]byte]
}
