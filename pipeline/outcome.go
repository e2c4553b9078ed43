package pipeline

import (
	"encoding/json"
	"fmt"
	"slices"
	"sync"
	"time"

	"refit/data"
	"refit/internal/budget"
	"refit/internal/cluster"
	"refit/internal/resultfile"
	"refit/internal/store"
	"refit/internal/text"
)

// ResultsFile is the name of the results in the output folder.
const ResultsFile = resultfile.Name

// A Status says how a stage fared in a run.
type Status string

// The statuses.
const (
	Ran     Status = "ran"
	Cached  Status = "cached"
	Failed  Status = "failed"
	Skipped Status = "skipped" // something that it needs failed
	Stale   Status = "stale"   // out of date, and not run
)

// An Outcome is what came of one stage.
type Outcome struct {
	*Step
	// Stage holds the options that were run. They differ from the Step's if they were matched with open columns.
	Stage  Stage
	Status Status
	// Problem is why the stage failed; Cause is the failed stage behind a skipped one.
	Problem *Diagnostic
	Cause   *Step
	Checks  []Check
	Elapsed time.Duration

	plan                      plan
	program                   Program
	runner                    *runner
	key                       string
	ingredients               store.Ingredients
	hashed                    []store.HashedFile
	record                    *store.Record
	stored                    *data.Manifest // the record's table, with IDs for the names of files
	tableDigest, resultDigest string
	err                       error // what its Problem was made from
	isObserved                bool
	node                      cluster.Node
	ending                    cluster.Ending // once it is back from a cluster
	// awaitKey sets key, ingredients and hashed, or waits until they are set.
	awaitKey func() error

	remaking sync.Mutex              // held while it is computed again
	table    budget.Kept[data.Table] // for the stages yet to finish that use it
}

// Done reports whether the stage has a result.
func (o *Outcome) Done() bool { return o.record != nil }

// Result is the stage's own result, as a JSON object: the fields of Output.Result, then those of Output.More.
func (o *Outcome) Result() json.RawMessage { return o.record.Result.JSON() }

// Incidental lists the paths that the stage gave as Output.Incidental.
func (o *Outcome) Incidental() []string {
	if o.record == nil {
		return nil
	}
	return o.record.Incidental
}

// Decode fills result and state, either of which may be nil, with what the stage made.
func (o *Outcome) Decode(result, state any) error {
	if result != nil {
		if err := json.Unmarshal(o.Result(), result); err != nil {
			return err
		}
	}
	if state == nil {
		return nil
	}
	return json.Unmarshal(o.record.State, state)
}

// Warnings lists the stage's SpecWarnings, and then what it warned of as it ran.
func (o *Outcome) Warnings() []text.Message {
	if o.record == nil {
		return o.warnings
	}
	return slices.Concat(o.warnings, o.record.Warnings)
}

// Notes lists what the stage decided on the user's behalf.
func (o *Outcome) Notes() []text.Message {
	if o.record == nil {
		return nil
	}
	return o.record.Notes
}

// Cost is how long the stage took when it was last computed.
func (o *Outcome) Cost() time.Duration { return time.Duration(o.record.Seconds * float64(time.Second)) }

// FileHashes lists the SHA-256 of each of the stage's Files.
func (o *Outcome) FileHashes() (hashes []string) {
	for _, file := range o.hashed {
		hashes = append(hashes, file.SHA256)
	}
	return hashes
}

// Outputs lists the files that the stage put in the output folder.
func (o *Outcome) Outputs() []string {
	var names []string
	if o.record != nil {
		for _, file := range o.record.Files {
			names = append(names, file.Name)
		}
	}
	return names
}

// Output returns the content of one of the Outputs. If the cache has lost it, the stage is computed again.
func (o *Outcome) Output(name string) ([]byte, error) {
	at := slices.Index(o.Outputs(), name)
	if at < 0 {
		return nil, fmt.Errorf("stage %q made no file %s", o.Name, name)
	}
	o.remaking.Lock()
	defer o.remaking.Unlock()
	content, _, err := o.runner.fileContent(o, o.record.Files[at])
	return content, err
}

// Results is what came of a run.
type Results struct {
	Study *Study
	// Outcomes follows the order of Study.Steps.
	Outcomes []*Outcome
	// Problems lists the output files that could not be written, and Notices
	// what else the user should know of the output folder.
	Problems []error
	Notices  []string
}

// Get finds a stage's outcome.
func (r *Results) Get(name string) *Outcome {
	if step := r.Study.byName[name]; step != nil {
		return r.Outcomes[0].runner.outcome(step)
	}
	return nil
}

// Count is the number of stages with a status.
func (r *Results) Count(status Status) (n int) {
	for _, o := range r.Outcomes {
		if o.Status == status {
			n++
		}
	}
	return n
}

// Unmet lists the expectations that do not hold.
func (r *Results) Unmet() (problems Diagnostics) {
	for _, o := range r.Outcomes {
		for _, check := range o.Checks {
			if !check.Holds {
				problem := check.Problem.At.Errorf("stage %q: %s", o.Name, check.Problem.Message)
				problems = append(problems, problem.WithHint("%s", check.Problem.Hint))
			}
		}
	}
	return problems
}

// Document gathers the results. It says nothing of time, place or the cache.
func (r *Results) Document() (ResultsDocument, error) {
	document := ResultsDocument{Version: FormatVersion, Title: r.Study.Title}
	for _, o := range r.Outcomes {
		if o.Done() || o.Status == Failed {
			entry, err := o.Entry()
			if err != nil {
				return document, err
			}
			document.Stages.Add(o.Name, entry)
		}
	}
	return document, nil
}

// JSON returns the bytes of results.json.
func (r *Results) JSON() ([]byte, error) {
	document, err := r.Document()
	if err != nil {
		return nil, err
	}
	return resultfile.Encode(document)
}
