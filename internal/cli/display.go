package cli

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"refit/pipeline"
)

const (
	// largeMatrix is the size from which a matrix gets one line in all.
	largeMatrix = 20
	// patience is how long work goes on before it gets a progress bar.
	patience = 300 * time.Millisecond
)

// A display follows a run: with colour and progress bars on a terminal, and in plain lines otherwise.
type display struct {
	out      io.Writer
	quiet    bool
	terminal bool
	hushed   []*pipeline.Step

	lock     sync.Mutex
	closed   bool
	progress *mpb.Progress // made when first needed
	tasks    map[string]*task
	matrices map[string]*tally
	jobs     map[string]sighted
}

// A task is a stage or a large matrix under way.
type task struct {
	started     time.Time
	timer       *time.Timer
	what        string
	done, total int
	bar         *mpb.Bar
}

type tally struct {
	statuses         map[pipeline.Status]int
	finished, warned int
}

func newDisplay(out io.Writer, quiet bool) *display {
	file, isFile := out.(*os.File)
	terminal := isFile && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
	return &display{out: out, quiet: quiet, terminal: terminal, tasks: map[string]*task{}, matrices: map[string]*tally{}, jobs: map[string]sighted{}}
}

func inLargeMatrix(step *pipeline.Step) bool { return len(step.Siblings()) >= largeMatrix }

func (d *display) print(format string, args ...any) {
	switch {
	case d.closed:
	case d.progress != nil:
		fmt.Fprintf(d.progress, format, args...)
	default:
		fmt.Fprintf(d.out, format, args...)
	}
}

func (d *display) paint(word string) string {
	colour := map[string]string{"ran": "32", "cached": "2", "failed": "31", "skipped": "33", "slurm": "36", "warning:": "33"}[strings.TrimSpace(word)]
	if !d.terminal || os.Getenv("NO_COLOR") != "" {
		return word
	}
	return "\x1b[" + colour + "m" + word + "\x1b[0m"
}

func duration(d time.Duration) string {
	if d < time.Second {
		return fmt.Sprintf("%d ms", d.Milliseconds())
	}
	return fmt.Sprintf("%.1f s", d.Seconds())
}

func (d *display) Started(step *pipeline.Step) {
	d.lock.Lock()
	defer d.lock.Unlock()
	if inLargeMatrix(step) {
		d.begin(step.Group)
	} else {
		d.begin(step.Name)
	}
}

func (d *display) begin(name string) {
	if d.tasks[name] != nil || d.closed {
		return
	}
	t := &task{started: time.Now()}
	if d.tasks[name] = t; d.terminal && (!d.quiet || d.hushed != nil) {
		t.timer = time.AfterFunc(patience, func() {
			d.lock.Lock()
			defer d.lock.Unlock()
			if d.tasks[name] == t {
				d.draw(name, t)
			}
		})
	}
}

// draw gives a task a new bar, or a spinner if it cannot tell how far it is.
func (d *display) draw(name string, t *task) {
	if d.progress == nil {
		d.progress = mpb.New(mpb.WithOutput(d.out), mpb.WithWidth(30), mpb.WithRefreshRate(100*time.Millisecond))
	}
	if t.bar != nil {
		t.bar.Abort(true)
	}
	label := mpb.PrependDecorators(decor.Name(fmt.Sprintf("running %s %s ", name, t.what)))
	elapsed := decor.Any(func(decor.Statistics) string { return " " + duration(time.Since(t.started)) })
	if t.total == 0 {
		t.bar = d.progress.New(0, mpb.SpinnerStyle().PositionLeft(), label, mpb.BarWidth(1), mpb.AppendDecorators(elapsed))
		return
	}
	t.bar = d.progress.AddBar(0, label, mpb.AppendDecorators(decor.CountersNoUnit("%d/%d"), elapsed))
	t.bar.SetTotal(int64(t.total), false)
	t.bar.SetCurrent(int64(t.done))
}

func (d *display) advance(name, what string, done, total int) {
	t := d.tasks[name]
	if t == nil {
		return
	}
	changed := t.what != what || t.total != total
	t.what, t.done, t.total = what, done, total
	if t.bar != nil && changed {
		d.draw(name, t)
	} else if t.bar != nil {
		t.bar.SetCurrent(int64(done))
	}
}

func (d *display) end(name string) (elapsed time.Duration) {
	if t := d.tasks[name]; t != nil {
		if t.timer != nil {
			t.timer.Stop()
		}
		if t.bar != nil {
			t.bar.Abort(true)
		}
		elapsed = time.Since(t.started)
		delete(d.tasks, name)
	}
	return elapsed
}

func (d *display) Progress(step *pipeline.Step, what string, done, total int) {
	d.lock.Lock()
	defer d.lock.Unlock()
	d.advance(step.Name, what, done, total)
}

func (d *display) Mended(step *pipeline.Step) {
	d.lock.Lock()
	defer d.lock.Unlock()
	d.print("%s the cached result of %s was damaged, and was computed again\n", d.paint("warning:"), step.Name)
}

func (d *display) Finished(o *pipeline.Outcome) {
	d.lock.Lock()
	defer d.lock.Unlock()
	if inLargeMatrix(o.Step) {
		d.count(o)
		return
	}
	d.end(o.Name)
	detail := ""
	if o.Status == pipeline.Skipped {
		detail = fmt.Sprintf(" (needs %s)", o.Cause.Name)
	} else if o.Status == pipeline.Ran && o.Elapsed >= 100*time.Millisecond {
		detail = fmt.Sprintf(" (%s)", duration(o.Elapsed))
	}
	d.line(o.Status, o.Name+detail)
	for _, note := range o.Notes() {
		if !d.quiet {
			d.print("        note: %s\n", note)
		}
	}
	d.warn(o)
}

func (d *display) line(status pipeline.Status, rest string) {
	if !d.quiet {
		d.print("%s %s\n", d.paint(fmt.Sprintf("%-7s", status)), rest)
	}
}

func (d *display) warn(o *pipeline.Outcome) {
	for _, warning := range o.Warnings() {
		switch {
		case slices.Contains(d.hushed, o.Step):
		case d.quiet || inLargeMatrix(o.Step):
			d.print("%s %s: %s\n", d.paint("warning:"), o.Name, warning)
		default:
			d.print("        %s %s\n", d.paint("warning:"), warning)
		}
	}
}

// count follows a large matrix, and shows the warnings of its first few members only.
func (d *display) count(o *pipeline.Outcome) {
	t := d.matrices[o.Group]
	if t == nil {
		t = &tally{statuses: map[pipeline.Status]int{}}
		d.matrices[o.Group] = t
	}
	if t.statuses[o.Status]++; len(o.Warnings()) > 0 {
		if t.warned++; t.warned <= 3 {
			d.warn(o)
		}
	}
	t.finished++
	if d.advance(o.Group, "", t.finished, len(o.Siblings())); t.finished == len(o.Siblings()) {
		d.conclude(o.Group)
	}
}

func (d *display) conclude(group string) {
	t, overall := d.matrices[group], pipeline.Cached
	var counts []string
	for _, status := range []pipeline.Status{pipeline.Cached, pipeline.Skipped, pipeline.Ran, pipeline.Failed} {
		if n := t.statuses[status]; n > 0 {
			overall, counts = status, append(counts, fmt.Sprintf("%d %s", n, status))
		}
	}
	if t.warned > 0 {
		counts = append(counts, fmt.Sprintf("%d with warnings", t.warned))
	}
	if elapsed := d.end(group); elapsed >= 100*time.Millisecond {
		counts = append(counts, duration(elapsed))
	}
	d.line(overall, fmt.Sprintf("%s (%s)", group, strings.Join(counts, ", ")))
	delete(d.matrices, group)
}

// close ends the display; stages that an interrupt left running can no longer write to it.
func (d *display) close() {
	d.lock.Lock()
	defer d.lock.Unlock()
	for group := range d.matrices {
		d.conclude(group)
	}
	for name := range d.tasks {
		d.end(name)
	}
	if d.closed = true; d.progress != nil {
		d.progress.Wait()
	}
}
