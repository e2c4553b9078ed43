// Package cluster has a study's heavy stages computed by Slurm jobs that share the cache's folder.
//
// It is no scheduler: it packs work into job arrays, and Slurm decides when and where they run. Each array has a folder
// in the cache, with its order, and for each job a log and a journal. Those folders are all its memory, so a run that
// was killed is taken up by the next. Package pipeline computes the stages, in place and in the jobs.
package cluster

import (
	"refit/internal/fileid"
	"refit/internal/spectree"
)

// An Order tells the jobs of one array what to compute.
type Order struct {
	Study     *Study
	Resources Resources
	// Attempt counts from 1.
	Attempt int
	Tasks   []Task
}

// A Study is all that a job needs to know of it, so that editing the spec disturbs no job that is queued.
type Study struct {
	// Spec tells the cache's studies apart, and Build the programs that could run them.
	Spec, Build string
	// Path is the spec's. Text is its text, and Included that of its other files, by name.
	Path, Text string
	Included   map[string]string
	Settings   []string
	FileIDs    fileid.IDs
	// Shapes describes the stages that read files, which a job that does not run them need not see.
	Shapes map[string]Shape
	// Keys names the results that are in the cache already, by stage.
	Keys                           map[string]string
	Force, KeepGoing, AllowScripts bool
}

// A Shape is what is known of a stage's table before it runs.
type Shape struct {
	IsTable, Unknown, Open bool
	Columns                []string
}

// A Task is one job's work.
type Task []Unit

// A Unit is a stage whose inputs are in the cache, and then any that need nothing else.
type Unit struct {
	// Group names the first stage, or its matrix, for the user.
	Group  string
	Stages []Stage
	// Parts, if it is not zero, is how many jobs share the stage's replications, and Part which of them this is.
	Part, Parts int `json:",omitempty"`
}

// A Stage is one to compute. Only the first of a Unit has a Key yet; Options hashes what else is known of the others.
type Stage struct{ Name, Key, Options string }

// An Ending is what came of a stage that was sent away.
type Ending struct {
	Stage  string
	Status Status
	// Problem is why it Failed, and Blob what it is Lacking.
	Problem *spectree.Report `json:",omitempty"`
	Blob    string           `json:",omitempty"`
}

// A Status is the kind of an Ending.
type Status string

// The statuses.
const (
	Stored  Status = "stored"
	Failed  Status = "failed"
	Skipped Status = "skipped" // an earlier stage of its unit has no result
	Shared  Status = "shared"  // its part of the replications is stored, and others are still to come
	Lacking Status = "lacking" // a column is not in the cache, and only the run itself may make it again
)
