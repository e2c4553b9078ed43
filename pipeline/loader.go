package pipeline

import (
	"regexp"
	"slices"

	"refit/internal/budget"
	"refit/internal/specdecode"
	"refit/internal/specfile"
	"refit/internal/spectree"
)

type loader struct {
	*Study
	problems spectree.Problems
	// unusable holds the names whose own mistakes make later mentions of them moot.
	unusable map[string]bool
	written  map[string]*Step
	// run is set when a stage is checked again, as it is about to run.
	run *runner
	job *job // set on a node of a cluster
}

func (l *loader) read(root *spectree.Node, content string) {
	if root.Kind != spectree.Mapping {
		l.problems.Add(root.Pos().Errorf("this is not a spec").WithHint(`a spec starts with "refit: 1" and has "stages:"; "refit init" writes one`))
		return
	}
	spec, complete := l.include(root, content)
	isTooNew := func(root *spectree.Node) bool { return specfile.IsTooNew(root, &l.problems) }
	if slices.ContainsFunc(spec.Roots, isTooNew) || !complete {
		return
	}
	vars := spectree.ReadVars(spectree.Join("vars", spec.Vars, &l.problems), l.Settings, &l.problems)
	var header *spectree.Node
	l.Header, header = specfile.ReadHeader(root, spec.Labels, vars, &l.problems)
	stages := spectree.Join("stages", spec.Stages, &l.problems)
	if stages == nil || len(stages.Pairs) == 0 {
		l.problems.Add(root.Pos().Errorf("the spec has no stages").WithHint(`under "stages:", indent one name for each, such as "survey: {load: survey.csv}"`))
		return
	}
	l.unusable, l.written = map[string]bool{}, map[string]*Step{}
	for _, p := range stages.Pairs {
		if !l.affords(p.Key.Pos(), func() { l.expand(p.Key, p.Value, vars) }) {
			return
		}
	}
	decoded := l.eachAfforded(l.Steps, func(step *Step) {
		if step.Kind != "" {
			l.decode(step)
		}
	})
	if decoded {
		l.auditExpectations()
		l.findQuotes(header)
		l.sort()
		if l.job != nil {
			l.job.choosePlanned(l.Study)
		}
		l.eachAfforded(l.order, l.plan)
	}
	l.gatherDoubts(&spectree.Node{Kind: spectree.List, Items: spec.Roots})
}

var stageNamePattern = regexp.MustCompile(`^[\pL\pN_][\pL\pM\pN_ .-]*$`)

// expand adds the steps that one entry of "stages" stands for.
func (l *loader) expand(name, body *spectree.Node, vars spectree.Scope) {
	members := []spectree.Member{{}}
	readRange := (&specdecode.Decoder{Problems: &l.problems}).ReadRange
	switch matrix := body.Get("matrix"); {
	case !stageNamePattern.MatchString(name.Text):
		members = nil
		l.problems.Add(name.Pos().Errorf("%q cannot name a stage", name.Text).WithHint("use letters, digits, _ and -"))
	case body.Kind != spectree.Mapping:
		members = nil
		l.problems.Add(name.Pos().Errorf("stage %q must be a mapping", name.Text).WithHint("indent its keys below its name, starting with its kind, such as \"load: survey.csv\""))
	case matrix != nil:
		members = spectree.ExpandMatrix(vars.Substitute(matrix, &l.problems), spectree.MaxStages-len(l.Steps), readRange, &l.problems)
	}
	l.unusable[name.Text] = len(members) == 0
	for i, m := range members {
		known := len(l.problems)
		step := &Step{Name: m.Name(name.Text), Group: name.Text, At: name.Pos(), study: l.Study}
		for i, variable := range m.Values {
			step.Matrix.Add(variable.Name, m.Labels[i])
		}
		step.body = slices.Concat(vars, m.Values).Substitute(body.Without("matrix"), &l.problems)
		if i == 0 { // the others are taken to be like it
			budget.Require(int64(len(members)) * int64(step.weight()))
		}
		budget.Claim(step.weight())
		if len(l.problems) == known {
			l.findKind(step)
		}
		if l.byName[step.Name] != nil {
			l.problems.Add(name.Pos().Errorf("two members of this matrix are named %q", step.Name).WithHint("label the values, as in {a: first value, b: second value}"))
		}
		l.Steps, l.byName[step.Name] = append(l.Steps, step), step
		if m.Labels != nil {
			l.matrices[name.Text] = append(l.matrices[name.Text], step)
		}
	}
}
