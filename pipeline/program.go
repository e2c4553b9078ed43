package pipeline

import (
	"errors"
	"fmt"
	"strings"

	"refit/internal/program"
	"refit/internal/store"
)

// ErrScriptsNotAllowed is wrapped by the error of a result that could be mended only by running its script.
var ErrScriptsNotAllowed = errors.New("scripts run only with --allow-scripts or REFIT_ALLOW_SCRIPTS=1")

// A Program is the interpreter that a stage runs.
type Program struct {
	// Command is its absolute path, and the arguments that go before the script.
	Command []string
	// Version names it and its version on one line, without any folder.
	Version string

	identity string
}

// Runs declares the interpreter of a stage whose kind RunsPrograms; its version joins the stage's key.
// A bare name is looked for on the PATH. Nothing is run, and it reports a mistake if there is no such program.
func (p *Planner) Runs(name Text, arguments []string) {
	found, problem := p.loader.folder.Program(name)
	if problem != nil {
		p.loader.problems.Add(problem)
		return
	}
	p.step.command = append([]string{found}, arguments...)
}

// Program is the interpreter that Plan declared.
func (c *Context) Program() Program { return c.outcome.Program() }

// Program is the stage's interpreter. It is zero if the stage has none, or if scripts are not allowed.
func (o *Outcome) Program() Program { return o.program }

// refuseScripts lists the stages that a run would need permission for. Being cached is no excuse:
// only the interpreter can say whether its version is still the same.
func (r *runner) refuseScripts() error {
	var refusals Diagnostics
	refused := map[string]bool{}
	for _, step := range r.study.Steps {
		if r.options.AllowScripts || !step.Properties.RunsPrograms || !r.wanted[step.index] || refused[step.Group] {
			continue
		}
		refused[step.Group] = true
		refusals = append(refusals, step.At.Errorf("stage %q runs a script, and scripts are not allowed", step.Group).
			WithHint("a script can do anything that you can; if you trust this study, add --allow-scripts or set REFIT_ALLOW_SCRIPTS=1"))
	}
	if refusals != nil {
		return refusals
	}
	return nil
}

// askVersions asks each interpreter once, if that is allowed.
func (r *runner) askVersions() error {
	asked := map[string]Program{}
	for _, o := range r.outcomes {
		if !r.options.AllowScripts || !o.Properties.RunsPrograms || o.command == nil {
			continue
		}
		line := strings.Join(o.command, "\x00")
		if _, known := asked[line]; !known {
			version, err := program.Ask(r.ctx, o.command)
			if r.ctx.Err() != nil {
				return r.ctx.Err()
			}
			if err != nil {
				return Diagnostics{o.At.Errorf("stage %q: %v", o.Name, err)}
			}
			asked[line] = Program{o.command, version.Line, version.Identity}
		}
		o.program = asked[line]
	}
	return nil
}

// interpreterDigest takes the interpreter to be that of the last run, if it may not be asked.
func (r *runner) interpreterDigest(o *Outcome) string {
	if r.options.AllowScripts {
		return store.DigestOf(o.program.identity)
	}
	return r.past[o.Name].Ingredients.Get(store.InterpreterLabel)
}

// mayCompute is the last guard, which also holds when the cache has lost part of a result.
func (r *runner) mayCompute(o *Outcome) error {
	if o.Properties.RunsPrograms && !r.options.AllowScripts {
		return fmt.Errorf("the cache has lost what stage %q made, and %w", o.Name, ErrScriptsNotAllowed)
	}
	return nil
}
