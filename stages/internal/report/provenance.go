package report

import (
	"path/filepath"
	"strconv"
	"strings"

	"refit/internal/text"
	"refit/internal/version"
	"refit/pipeline"
	"refit/reports"
	"refit/stages/internal/page"
	"refit/stages/internal/table"
)

// A dataFile is what one load stage has read.
type dataFile struct {
	table.LoadResult
	table.Origin
	notes []text.Message
}

func dataFiles(upstream []*pipeline.Outcome) ([]dataFile, error) {
	var sources []dataFile
	for _, o := range upstream {
		if !table.IsLoad(o.Step) || !o.Done() {
			continue
		}
		source := dataFile{Origin: table.OriginOf(o.Step), notes: o.Notes()}
		if err := o.Decode(&source.LoadResult, nil); err != nil {
			return nil, err
		}
		sources = append(sources, source)
	}
	return sources, nil
}

// provenance is the appendix that says what made the report: the spec, the program, the data and the stages.
func provenance(p *page.Page, study *pipeline.Study, sources []dataFile, sections []section) reports.Section {
	t := p.Table("", p.Words("Item", "Value")...)
	t.Add(p.Say("Specification"), reports.Text(filepath.Base(study.Path)))
	t.Add(p.Say("SHA-256"), reports.Text(study.SHA256))
	for _, setting := range study.Settings {
		t.Add(p.Say("Set on the command line"), reports.Text(setting))
	}
	t.Add(p.Say("Program"), reports.Text("refit "+version.Version))
	t.Add(p.Say("Random seed"), reports.Text(strconv.Itoa(study.Seed)))
	for _, source := range sources {
		source.addTo(p, t)
	}
	locateSections(p, sections)
	return reports.Section{Title: p.Say("Provenance"), Appendix: true, Blocks: p.Blocks}
}

func (f dataFile) addTo(p *page.Page, t *reports.Table) {
	t.Add(p.Say("Data file"), reports.Text(f.File)).Rule = true
	t.Add(p.Say("SHA-256"), reports.Text(f.SHA256))
	const mostFiles = 50
	for _, file := range f.Files[:min(len(f.Files), mostFiles)] {
		t.Add(file.File, reports.Text(file.SHA256))
	}
	if f.Source != "" {
		t.Add(p.Say("Source"), reports.Text(f.Source))
	}
	if f.Licence != "" {
		t.Add(p.Say("Licence"), reports.Text(f.Licence))
	}
	for _, note := range f.notes {
		t.Add(p.Say("How it was read"), reports.Text(p.Sentence(note)))
	}
}

// locateSections lists each section's stages, with their lines in the spec.
func locateSections(p *page.Page, sections []section) {
	const mostStages = 12
	header := p.Words("Section", "Stages, with their lines in the specification")
	t := p.Table(p.Say("Where each table comes from"), header...)
	for _, s := range sections {
		var places []string
		for _, o := range s.stages {
			places = append(places, p.Say("{1} (line {2})", o.Name, o.At.Line()))
		}
		if places != nil {
			t.Add(s.Title, reports.Text(strings.Join(text.Abridge(places, mostStages), ", ")))
		}
	}
}
