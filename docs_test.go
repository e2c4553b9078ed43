package main

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"refit/internal/testenv"
)

var (
	fencePattern    = regexp.MustCompile("(?ms)^```(\\w+)(?: title=(\\S+))?\n(.*?)^```$")
	linkPattern     = regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]*))?\)`)
	headingPattern  = regexp.MustCompile(`(?m)^#+ (.*)$`)
	signPattern     = regexp.MustCompile(`[^\w -]`)
	galleryPattern  = regexp.MustCompile(`\]\(gallery/([\w.]+)\)`)
	quotedPattern   = regexp.MustCompile(`"([^"]*)"`)
	testedElsewhere = regexp.MustCompile(`^(go |bench/|\.ci/)`) // see TestInstallFromAClone, and bench/
)

// scriptsPage needs R, so TestRealInterpretersInTheManual runs it.
var scriptsPage = filepath.Join("docs", "scripts.md")

func manualPages() []string {
	pages, _ := filepath.Glob("docs/*.md")
	pages = slices.DeleteFunc(pages, func(page string) bool { return page == scriptsPage })
	return append(pages, "README.md")
}

// pageScript turns a page's examples into a script test.
//
//   - A block with title=NAME is saved as that file.
//   - A yaml block without one is added to the page's study.yaml, which then must run;
//     it goes under "stages" unless it starts a spec of its own.
//   - In an sh or console block each command runs, and prints the lines shown below it, where … is any text.
//   - A picture in gallery/ is the file of that name that the study draws.
func pageScript(page string) string {
	var commands, files strings.Builder
	study := "refit: 1\nstages:\n"
	save := func(name, content string, number int) {
		fmt.Fprintf(&files, "-- .blocks/%d --\n%s", number, content)
		fmt.Fprintf(&commands, "mkdir %s\ncp $WORK/.blocks/%d %s\n", filepath.ToSlash(filepath.Dir(name)), number, name)
	}
	for number, block := range fencePattern.FindAllStringSubmatch(page, -1) {
		switch language, title, body := block[1], block[2], block[3]; {
		case title != "":
			save(title, body, number)
		case language == "yaml":
			if strings.HasPrefix(body, "refit:") {
				study = body
			} else {
				study += regexp.MustCompile(`(?m)^(.)`).ReplaceAllString(body, "  $1")
			}
			save("study.yaml", study, number)
			commands.WriteString("exec refit run study.yaml\n")
		case language == "sh" || language == "console":
			commands.WriteString(shellScript(body, language == "console"))
		}
	}
	for _, picture := range galleryPattern.FindAllStringSubmatch(page, -1) {
		fmt.Fprintf(&commands, "gallery %s\n", picture[1])
	}
	return commands.String() + files.String()
}

func shellScript(block string, prompted bool) string {
	var script strings.Builder
	for line := range strings.Lines(block) {
		line = strings.TrimRight(line, "\n")
		typed, isCommand := strings.CutPrefix(line, "$ ")
		typed, comment, _ := strings.Cut(typed, " # ")
		typed = quotedPattern.ReplaceAllString(strings.TrimSpace(typed), "'$1'")
		switch {
		case prompted && !isCommand:
			pattern := strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(line)), "…", ".*")
			fmt.Fprintf(&script, "shows '%s'\n", strings.ReplaceAll(pattern, "'", "''"))
		case typed == "" || testedElsewhere.MatchString(typed):
		case strings.HasPrefix(typed, "cd ") || strings.HasPrefix(typed, "mkdir "):
			script.WriteString(typed + "\n")
		case strings.HasPrefix(comment, "exit status "):
			fmt.Fprintf(&script, "status %s %s\n", strings.TrimPrefix(comment, "exit status "), typed)
		default:
			script.WriteString("exec " + typed + "\n")
		}
	}
	return script.String()
}

var redraw = flag.Bool("redraw", false, "write the figures of docs/gallery anew")

func checkGallery(ts *testscript.TestScript, _ bool, args []string) {
	path, drawn := filepath.Join("docs", "gallery", args[0]), ts.ReadFile("out/study/"+args[0])
	if *redraw {
		ts.Check(os.WriteFile(path, []byte(drawn), 0o666))
	}
	kept, err := os.ReadFile(path)
	ts.Check(err)
	if string(kept) != drawn && runtime.GOARCH == "amd64" { // elsewhere a coordinate may round the other way
		ts.Fatalf("%s is out of date; run go test . -run TestManualExamples/figures -redraw", path)
	}
}

// isSlow is true of the pages whose examples search for several seconds.
func isSlow(page string) bool {
	return page == filepath.Join("docs", "binary.md") || page == filepath.Join("docs", "games.md")
}

func TestManualExamples(t *testing.T) { runPages(t, slices.DeleteFunc(manualPages(), isSlow)) }

func TestSlowManualExamples(t *testing.T) {
	testenv.Long(t)
	runPages(t, slices.DeleteFunc(manualPages(), func(page string) bool { return !isSlow(page) }))
}

// runPages runs the examples of some pages, and follows their links.
func runPages(t *testing.T, pages []string) {
	t.Helper()
	params := scriptParams(t)
	params.Dir = t.TempDir()
	params.Cmds["shows"] = func(ts *testscript.TestScript, _ bool, args []string) {
		if !regexp.MustCompile(args[0]).MatchString(ts.ReadFile("stdout") + ts.ReadFile("stderr")) {
			ts.Fatalf("the output has no line %s", args[0])
		}
	}
	params.Cmds["gallery"] = checkGallery
	setUp := params.Setup
	params.Setup = func(env *testscript.Env) error {
		if err := os.CopyFS(filepath.Join(env.WorkDir, "data"), os.DirFS("specs/data")); err != nil {
			return err
		}
		return setUp(env)
	}
	for _, path := range pages {
		page, err := os.ReadFile(path)
		if err == nil {
			err = os.WriteFile(filepath.Join(params.Dir, filepath.Base(path)+".txtar"), []byte(pageScript(string(page))), 0o666)
		}
		if err != nil {
			t.Fatal(err)
		}
		for _, link := range linkPattern.FindAllStringSubmatch(fencePattern.ReplaceAllString(string(page), ""), -1) {
			if !leadsSomewhere(path, link[1], link[2]) {
				t.Errorf("%s has the link %s, to nothing", path, link[0])
			}
		}
	}
	testscript.Run(t, params)
}

// leadsSomewhere follows a link from a page to a file, or to one of its headings. Either may be empty.
func leadsSomewhere(page, file, anchor string) bool {
	if file != "" {
		page = filepath.Join(filepath.Dir(page), file)
	}
	content, err := os.ReadFile(page)
	isAnchor := func(heading []string) bool {
		return strings.ReplaceAll(signPattern.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-") == anchor
	}
	return err == nil && (anchor == "" || slices.ContainsFunc(headingPattern.FindAllStringSubmatch(string(content), -1), isAnchor))
}
