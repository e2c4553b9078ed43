package pipeline

import "refit/internal/text"

// A plan is what checking a stage has settled. A postponed stage has another in each run.
type plan struct {
	shape  Shape
	random bool
	// notes are those of planning, with which the stage's own begin.
	notes []text.Message
	// matched lists the columns that the stage's patterns stand for.
	matched []string
	// named lists the columns that it has checked, as their tables spell them, and readsAll says that it reads others too.
	named        []string
	readsAll     bool
	replications int
}

// Matched lists the columns that the stage's patterns stand for.
func (o *Outcome) Matched() []string { return o.plan.matched }

// replan checks a postponed stage against the columns that its inputs turned out to have.
func (r *runner) replan(o *Outcome) *Diagnostic {
	step := &Step{
		Name: o.Name, Kind: o.Kind, Group: o.Group, Matrix: o.Matrix, At: o.At,
		study: o.study, inputs: o.inputs, body: o.body, index: o.index, sealed: true,
	}
	l := loader{Study: r.study, run: r, job: r.job, written: map[string]*Step{}}
	l.affords(o.At, func() {
		l.decode(step)
		l.plan(step)
	})
	if len(l.problems) > 0 {
		return l.problems.Tidy()[0]
	}
	o.Stage, o.plan = step.Stage, step.plan
	return nil
}

// shapeAsRun closes an open shape with the columns that the stage made.
func (o *Outcome) shapeAsRun() Shape {
	shape := o.plan.shape
	if shape.Open && o.Done() {
		shape = Shape{IsTable: shape.IsTable && o.record.Table != nil, Stage: shape.Stage}
		for _, meta := range o.Columns() {
			shape.Columns = append(shape.Columns, meta.Name)
		}
	}
	return shape
}
