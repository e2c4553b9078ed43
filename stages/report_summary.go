package stages

import (
	"cmp"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"refit/internal/text"
	"refit/internal/version"
	"refit/pipeline"
	"refit/reports"
)

// messages words a stage's warnings or notes, with its title if there is doubt whose they are.
func (p *page) messages(o *pipeline.Outcome, messages []text.Message, named bool) (sentences []string) {
	for _, message := range messages {
		sentence := p.sentence(message)
		if named {
			sentence = p.under(p.titleOf(o.Name), sentence)
		}
		sentences = append(sentences, sentence)
	}
	return sentences
}

// finish puts the summary before the sections, and the appendices after them.
func (b *documentBuilder) finish() (*reports.Document, error) {
	b.flush()
	study, step := b.ctx.Study(), b.ctx.Step()
	var upstream []*pipeline.Outcome
	for _, s := range step.Upstream() {
		upstream = append(upstream, b.ctx.Input(s.Name))
	}
	p := newPage(b.look, b.ctx.Input, upstream...)
	var sources []loadResult
	for _, o := range upstream {
		if o.Kind == "load" && o.Done() {
			var source loadResult
			if err := o.Decode(&source, nil); err != nil {
				return nil, err
			}
			sources = append(sources, source)
		}
	}
	document := &reports.Document{Title: cmp.Or(step.Title, study.Title, study.Name()), Language: b.language}
	document.Sections = slices.Concat([]reports.Section{b.summary(p, upstream, sources)}, b.sections, []reports.Section{b.provenance(p, upstream, sources)})
	if codebook := b.codebook(p, upstream); codebook != nil {
		document.Sections = append(document.Sections, *codebook)
	}
	return document, nil
}

func (b *documentBuilder) summary(p *page, upstream []*pipeline.Outcome, sources []loadResult) reports.Section {
	for _, note := range []string{b.ctx.Study().Note, b.ctx.Step().Note} {
		if note != "" {
			p.prose(note)
		}
	}
	var studied []string
	for _, source := range sources {
		if described := p.say("%s (%s {row|rows})", source.File, p.count(source.Rows)); !slices.Contains(studied, described) {
			studied = append(studied, described)
		}
	}
	if studied != nil {
		p.prose(p.say("Data: %s", studied) + ".")
	}
	if slices.ContainsFunc(upstream, func(o *pipeline.Outcome) bool { return o.Kind == "simulate" || o.Kind == "generate" }) {
		p.prose(p.say("Some or all of these data are simulated."))
	}
	var findings []string
	for i, section := range b.sections {
		for _, finding := range b.findings[i][:min(2, len(b.findings[i]))] {
			findings = append(findings, p.under(section.Title, finding))
		}
	}
	p.headed(p.say("Main findings"), list(findings, reports.Plain))
	p.headed(p.say("Warnings"), list(p.allWarnings(upstream), reports.Warning))
	p.replicationCheck(upstream)
	p.headed(p.say("Contents"), []reports.Block{reports.Contents{}})
	return reports.Section{Title: p.say("Summary"), Blocks: p.blocks}
}

// under puts a title before a sentence.
func (p *page) under(title, sentence string) string {
	if strings.HasSuffix(title, "?") {
		return title + " " + sentence
	}
	return title + ". " + sentence
}

func (p *page) headed(heading string, blocks []reports.Block) {
	if len(blocks) > 0 {
		p.blocks = append(append(p.blocks, reports.Heading(heading)), blocks...)
	}
}

// allWarnings lists the warnings upstream, with only the first few of a matrix.
func (p *page) allWarnings(upstream []*pipeline.Outcome) (warnings []string) {
	const mostOfAMatrix = 3
	var groups []string
	warned := map[string]int{}
	for _, o := range upstream {
		own := p.messages(o, o.Warnings(), true)
		if !o.Done() {
			own = []string{p.say("%s failed, and is left out.", o.Name)}
		}
		if len(own) == 0 {
			continue
		}
		if warned[o.Group]++; warned[o.Group] <= mostOfAMatrix {
			warnings = append(warnings, own...)
		} else if warned[o.Group] == mostOfAMatrix+1 {
			groups = append(groups, o.Group)
		}
	}
	for _, group := range groups {
		warnings = append(warnings, p.say("%s more {member|members} of %s failed or gave warnings; see results.json.", warned[group]-mostOfAMatrix, group))
	}
	return warnings
}

func (p *page) replicationCheck(upstream []*pipeline.Outcome) {
	t := &reports.Table{Header: p.words("Result", "Expected", "Obtained", "Agrees")}
	t.Notes = p.words("A result agrees if it rounds to the figure expected, or lies within the tolerance given for it.")
	checks, held := 0, 0
	for _, o := range upstream {
		if len(o.Checks) > 0 {
			t.Add(p.titleOf(o.Name)).Group = true
		}
		for _, check := range o.Checks {
			verdict := p.say("NO")
			if checks++; check.Holds {
				verdict, held = p.say("yes"), held+1
			}
			decimals := min(max(check.Decimals, 0), 15)
			obtained := jsonCell(string(check.Actual), decimals)
			if obtained.Value != float64(int(obtained.Value)) {
				obtained.Decimals++
			}
			t.Add(check.Path, jsonCell(string(check.Expected), decimals), obtained, reports.Text(verdict))
		}
	}
	verdict := reports.Prose{Text: p.say("%s of the %s expected {figure|figures} reproduced.", held, checks)}
	if held < checks {
		verdict.Tone = reports.Warning
	}
	if checks > 0 {
		p.headed(p.say("Replication check"), []reports.Block{verdict, t})
	}
}

func jsonCell(value string, decimals int) reports.Cell {
	if x, err := strconv.ParseFloat(value, 64); err == nil {
		return reports.Fixed(x, decimals)
	}
	if unquoted, err := strconv.Unquote(value); err == nil {
		value = unquoted
	}
	return reports.Text(value)
}

func (b *documentBuilder) provenance(p *page, upstream []*pipeline.Outcome, sources []loadResult) reports.Section {
	study := b.ctx.Study()
	p.blocks = nil
	t := p.table("", p.words("Item", "Value")...)
	t.Add(p.say("Specification"), reports.Text(filepath.Base(study.Path)))
	t.Add(p.say("SHA-256"), reports.Text(study.SHA256))
	for _, setting := range study.Settings {
		t.Add(p.say("Set on the command line"), reports.Text(setting))
	}
	t.Add(p.say("Program"), reports.Text("refit "+version.Version))
	t.Add(p.say("Random seed"), reports.Text(strconv.Itoa(study.Seed)))
	loads := slices.DeleteFunc(slices.Clone(upstream), func(o *pipeline.Outcome) bool { return o.Kind != "load" || !o.Done() })
	for i, source := range sources {
		t.Add(p.say("Data file"), reports.Text(source.File)).Rule = true
		t.Add(p.say("SHA-256"), reports.Text(source.SHA256))
		origin := OriginOf(loads[i].Step)
		if origin.Source != "" {
			t.Add(p.say("Source"), reports.Text(origin.Source))
		}
		if origin.Licence != "" {
			t.Add(p.say("Licence"), reports.Text(origin.Licence))
		}
		for _, note := range p.messages(loads[i], loads[i].Notes(), false) {
			t.Add(p.say("How it was read"), reports.Text(note))
		}
	}
	origins := p.table(p.say("Where each table comes from"), p.words("Section", "Stages, with their lines in the specification")...)
	for i, section := range b.sections {
		var places []string
		for _, o := range b.subjects[i] {
			places = append(places, p.say("%s (line %s)", o.Name, o.At.Line()))
		}
		if places != nil {
			origins.Add(section.Title, reports.Text(strings.Join(text.Abridge(places, 12), ", ")))
		}
	}
	return reports.Section{Title: p.say("Provenance"), Appendix: true, Blocks: p.blocks}
}

// codebook describes the columns that the stages upstream mention.
func (b *documentBuilder) codebook(p *page, upstream []*pipeline.Outcome) *reports.Section {
	mentioned, definitions := map[string]bool{}, map[string]string{}
	var mentions strings.Builder
	var names []string
	for _, o := range upstream {
		if o.Matrix != nil && slices.Index(o.Siblings()[:min(50, len(o.Siblings()))], o.Step) < 0 {
			continue
		}
		for _, entry := range o.Written() {
			mentions.WriteString(" " + entry.Value + " ")
		}
		if stage, derives := o.Stage.(interface {
			definitions() pipeline.Map[expression]
		}); derives {
			for _, entry := range stage.definitions() {
				definitions[entry.Key] = entry.Value.text.Value
			}
		}
		for _, meta := range o.Columns() {
			if !mentioned[meta.Name] {
				mentioned[meta.Name], names = true, append(names, meta.Name)
			}
		}
	}
	p.blocks = nil
	t := p.table("", p.words("Variable", "Name in the data", "Type", "Definition or codes")...)
	kinds := map[string]string{"number": p.say("number"), "bool": p.say("yes or no"), "date": p.say("date"), "time": p.say("date and time"), "text": p.say("text")}
	for _, name := range names {
		if meta := p.columns[name]; isMentioned(mentions.String(), name) || p.label(name) != name && len(names) <= 100 {
			var codes []string
			for _, labelled := range meta.ValueLabels {
				codes = append(codes, text.Number(labelled.Value)+" = "+labelled.Label)
			}
			t.Add(p.label(name), textCells(name, kinds[string(meta.Kind)], cmp.Or(definitions[name], strings.Join(text.Abridge(codes, 30), "; ")))...)
		}
	}
	if len(t.Rows) == 0 {
		return nil
	}
	return &reports.Section{Title: p.say("Codebook"), Appendix: true, Blocks: p.blocks}
}

// isMentioned reports whether a name stands as a whole word in some text.
func isMentioned(text, name string) bool {
	const separators = " ,:~+-*/^%()[]{}<>=!`\n"
	for at := 0; ; at++ {
		found := strings.Index(text[at:], name)
		if found < 0 {
			return false
		}
		at += found
		if end := at + len(name); at > 0 && end < len(text) && strings.IndexByte(separators, text[at-1]) >= 0 && strings.IndexByte(separators, text[end]) >= 0 {
			return true
		}
	}
}
