package changes

import (
	"encoding/json"
	"fmt"
	"slices"

	"refit/pipeline"
)

// A Difference is a result that is not what it was.
type Difference struct {
	Stage, Path   string
	Before, After Value
}

// A Comparison sorts what differs into findings that changed and what an upgrade of refit may change.
type Comparison struct {
	Differences []Difference
	Mentions    []Mention
	// Agreed counts the values that both sides have, and that are the same.
	Agreed int
}

// Between compares a results.json with a run, within a relative tolerance.
// A stage that only one side has is one Difference, in its kind.
func Between(recorded pipeline.ResultsDocument, run *pipeline.Results, tolerance float64) (Comparison, error) {
	var all Comparison
	computed, err := run.Document()
	if err != nil {
		return all, err
	}
	before, after := recorded.Entries(), computed.Entries()
	for _, name := range union(computed.Stages.Keys(), recorded.Stages.Keys()) {
		c := stageComparison{stage: name, tolerance: tolerance}
		if outcome := run.Get(name); outcome != nil {
			c.incidental = outcome.Incidental()
			c.data = dataFiles{outcome.Files, outcome.FileHashes()}
		}
		c.compare(before[name], after[name])
		all.Differences = append(all.Differences, c.Differences...)
		all.Mentions = append(all.Mentions, c.Mentions...)
		all.Agreed += c.Agreed
	}
	return all, nil
}

// A stageComparison compares one stage's entries. Of their keys, it knows only those that the runner writes.
type stageComparison struct {
	Comparison
	stage     string
	tolerance float64
	// incidental is the stage's Output.Incidental.
	incidental []string
	data       dataFiles
	// sameProgram says that one program made both sides, so that no result is new by an upgrade.
	sameProgram bool
	// excused holds every path whose value does not count, for the expectations that repeat one.
	excused map[string]bool
}

func (c *stageComparison) compare(before, after json.RawMessage) {
	was, is := parse(before), parse(after)
	c.excused = map[string]bool{}
	switch {
	case !was.exists() || !is.exists():
		c.differ("kind", was.members["kind"], is.members["kind"])
		return
	case was.members["error"].exists() != is.members["error"].exists():
		c.differ("error", was.members["error"], is.members["error"])
		return
	}
	for _, key := range union(is.keys, was.keys) {
		old, current := was.members[key], is.members[key]
		switch key {
		case "warnings":
			c.remarks("warns", key, old, current)
		case "notes":
			c.remarks("notes", key, old, current)
		case "error":
			c.excuse(key, old, current)
		case "expect": // compared last, when all that it may repeat is known
		default:
			c.member(key, old, current, false)
		}
	}
	c.expectations(was.members["expect"], is.members["expect"])
}

// member compares one part of the results. A path is matched to a whole part, never to the start of
// a key: that coef.a is incidental says nothing of the coefficient named a.x.
func (c *stageComparison) member(path string, was, is node, inCollection bool) {
	switch {
	case !was.exists() && inCollection:
		c.strictly(path, was, is) // it is there because the spec changed, even if its value is arbitrary
	case slices.Contains(c.incidental, path):
		c.excuse(path, was, is)
	case !was.exists() && !c.sameProgram:
		c.mention("%s is new", path)
	case was.members == nil || is.members == nil || was.isList != is.isList:
		c.strictly(path, was, is)
	default:
		isCollection := is.isCollection()
		for _, key := range union(is.keys, was.keys) {
			c.member(path+"."+key, was.members[key], is.members[key], isCollection)
		}
	}
}

// strictly counts every value under a path.
func (c *stageComparison) strictly(path string, was, is node) {
	eachPair(path, was, is, func(path string, was, is node) {
		switch {
		case was.value == "" && is.value == "":
		case Agree(was.value, is.value, c.tolerance):
			c.Agreed++
		default:
			c.differUnlessSameData(path, was, is)
		}
	})
}

func (c *stageComparison) differUnlessSameData(path string, was, is node) {
	reason := c.data.sameData(was.value, is.value)
	if reason == "" {
		c.differ(path, was, is)
		return
	}
	c.excused[path] = true
	c.mention("%s", reason)
}

// excuse counts nothing under a path, and mentions it once if anything there differs.
func (c *stageComparison) excuse(path string, was, is node) {
	same := true
	eachPair(path, was, is, func(path string, was, is node) {
		c.excused[path] = true
		same = same && Agree(was.value, is.value, c.tolerance)
	})
	switch {
	case same:
	case was.members == nil && is.members == nil:
		c.mention("%s was %s, and is %s", path, was.value, is.value)
	default:
		c.mention("%s differs", path)
	}
}

// remarks mentions the warnings or notes that came or went, whatever their order.
func (c *stageComparison) remarks(verb, path string, was, is node) {
	eachPair(path, was, is, func(path string, _, _ node) { c.excused[path] = true })
	old, current := was.values(), is.values()
	for _, remark := range old {
		if !slices.Contains(current, remark) {
			c.mention("no longer %s: %s", verb, remark.brief())
		}
	}
	for _, remark := range current {
		if !slices.Contains(old, remark) {
			c.mention("now %s: %s", verb, remark.brief())
		}
	}
}

// expectations compares the checks. They come from the spec, so one more or less is a difference.
func (c *stageComparison) expectations(was, is node) {
	for _, index := range union(is.keys, was.keys) {
		path := "expect." + index
		old, current := was.members[index], is.members[index]
		if old.exists() && c.excused[current.members["path"].value.brief()] {
			c.incidental = slices.Concat(c.incidental, []string{path + ".actual", path + ".holds"})
		}
		c.member(path, old, current, true)
	}
}

func (c *stageComparison) differ(path string, was, is node) {
	c.Differences = append(c.Differences, Difference{c.stage, path, was.value, is.value})
}

func (c *stageComparison) mention(format string, args ...any) {
	c.Mentions = append(c.Mentions, Mention{c.stage, fmt.Sprintf(format, args...)})
}

// eachPair visits a path and everything that either side has under it.
func eachPair(path string, was, is node, visit func(path string, was, is node)) {
	visit(path, was, is)
	for _, key := range union(is.keys, was.keys) {
		eachPair(path+"."+key, was.members[key], is.members[key], visit)
	}
}
