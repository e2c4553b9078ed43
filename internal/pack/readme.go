package pack

import (
	"bytes"
	"cmp"
	"fmt"
	"path"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"refit/internal/text"
	"refit/internal/version"
	"refit/pipeline"
)

// A page is Markdown in the making.
type page struct{ bytes.Buffer }

func (m *page) paragraph(format string, args ...any) { fmt.Fprintf(m, format+"\n\n", args...) }

func (m *page) table(header []string, rows [][]string) {
	for _, row := range slices.Concat([][]string{header, slices.Repeat([]string{"---"}, len(header))}, rows) {
		for _, cell := range row {
			m.WriteString("| " + strings.NewReplacer("|", `\|`, "\r", "", "\n", " ").Replace(strings.TrimSpace(cell)) + " ")
		}
		m.WriteString("|\n")
	}
	m.WriteString("\n")
}

func code(s string) string { return "`" + s + "`" }

// groups names some stages, a matrix once.
func groups(steps []*pipeline.Step) string {
	var names []string
	for _, step := range steps {
		if name := code(step.Group); !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return strings.Join(names, ", ")
}

func (p *Package) readme() []byte {
	study, m := p.results.Study, &page{}
	m.paragraph("# Replication package: %s", cmp.Or(study.Title, study.Name()))
	if study.Note != "" {
		m.paragraph("%s", strings.TrimSpace(study.Note))
	}
	m.paragraph("%s describes the whole analysis, from the data to the tables, and the program refit runs it. The results are in %s.", code(p.spec), code(p.out+"/"))
	p.describeData(m)
	p.describeComputation(m)
	p.describeReproduction(m)
	p.describeFiles(m)
	p.describeStages(m)
	return m.Bytes()[:m.Len()-1]
}

func (p *Package) describeData(m *page) {
	m.paragraph("## Data availability and provenance")
	if len(p.data) == 0 {
		m.paragraph("The study reads no data file.")
	}
	for _, file := range p.data {
		included := "yes"
		if file.Restricted {
			included = "no: the file is restricted"
		}
		m.paragraph("### %s", code(file.place))
		m.table([]string{"Item", "Value"}, [][]string{
			{"Source", cmp.Or(file.Source, "not stated")}, {"Licence", cmp.Or(file.Licence, "not stated")},
			{"SHA-256", code(file.sha256)}, {"Read by", groups(file.readers)}, {"Included", included},
		})
	}
}

func (p *Package) describeComputation(m *page) {
	study := p.results.Study
	var total time.Duration
	for _, o := range p.results.Outcomes {
		total += o.Cost()
	}
	rows := [][]string{
		{"Program", "refit " + version.Version},
		{"Packed on", runtime.GOOS + "/" + runtime.GOARCH},
		{"SHA-256 of the spec", code(study.SHA256)},
		{"Random seed", strconv.Itoa(study.Seed)},
		{"Run time", seconds(total) + ", summed over the stages"},
	}
	for _, setting := range study.Settings {
		rows = append(rows, []string{"Set on the command line", code(setting)})
	}
	m.paragraph("## Computational requirements")
	m.table([]string{"Item", "Value"}, rows)
}

func seconds(d time.Duration) string {
	if d < time.Millisecond {
		return "under 0.001 s"
	}
	return fmt.Sprintf("%.3f s", d.Seconds())
}

var plainWord = regexp.MustCompile(`^[\w./=,:+-]+$`)

func shellWord(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

func (p *Package) describeReproduction(m *page) {
	m.paragraph("## How to reproduce the results")
	for _, file := range p.data {
		if file.Restricted {
			m.paragraph("Obtain the restricted file %s from its source, and put it at %s, counting from this README's folder.", code(path.Base(file.place)), code(file.place))
		}
	}
	arguments := shellWord(p.spec)
	for _, setting := range p.results.Study.Settings {
		arguments += " --set " + shellWord(setting)
	}
	m.paragraph("Install refit %s. Then, in this README's folder:", version.Version)
	m.paragraph("```sh\nrefit verify %s\nrefit run %[1]s\n```", arguments)
	m.paragraph("The first command computes every stage afresh and compares the results with %s. The second writes the files below again.", code(path.Join(p.out, pipeline.ResultsFile)))
	if unmet := len(p.results.Unmet()); unmet > 0 {
		m.paragraph("The results disagree with %s in the spec; `refit run` gives the details.", text.Count(unmet, "expected figure"))
	}
}

func (p *Package) describeFiles(m *page) {
	rows := [][]string{{code(path.Join(p.out, pipeline.ResultsFile)), "every stage", "", "yes"}}
	for _, o := range p.results.Outcomes {
		for _, name := range o.Outputs() {
			included := "yes"
			if p.restriction.withholds(o.Step) {
				included = "no: it holds rows made from restricted data"
			}
			rows = append(rows, []string{code(path.Join(p.out, name)), code(o.Name), groups(o.Inputs()), included})
		}
	}
	m.paragraph("## Output files")
	m.table([]string{"File", "Made by", "From", "Included"}, rows)
}

func (p *Package) describeStages(m *page) {
	var rows [][]string
	// The members of a matrix are consecutive, and share one row.
	for rest := p.results.Outcomes; len(rest) > 0; {
		first, members := rest[0], 0
		var cost time.Duration
		var inputs []*pipeline.Step
		for ; len(rest) > 0 && rest[0].Group == first.Group; rest = rest[1:] {
			members, cost, inputs = members+1, cost+rest[0].Cost(), append(inputs, rest[0].Inputs()...)
		}
		name, kind, title := code(first.Group), strings.TrimSpace(first.Kind+" "+first.Variant), first.Title
		if members > 1 {
			name, kind, title = name+" ("+text.Count(members, "member")+")", first.Kind, ""
		}
		rows = append(rows, []string{name, fmt.Sprint(first.At.Line()), kind, title, groups(inputs), seconds(cost)})
	}
	m.paragraph("## Stages")
	m.paragraph("Each report's Provenance appendix names the stages behind each of its tables.")
	m.table([]string{"Stage", "Line in the spec", "Kind", "Title", "Uses", "Run time"}, rows)
}
