// Command timefit times a spec's stage named "fit" in a warm process, as the peers' fits are timed.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"
	"time"

	"refit/pipeline"
	"refit/stages"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(args []string) error {
	if len(args) != 2 {
		return errors.New("usage: timefit SPEC REPEATS")
	}
	repeats, err := strconv.Atoi(args[1])
	if err != nil {
		return err
	}
	study, err := pipeline.Load(args[0], stages.Kinds(), pipeline.LoadOptions{})
	if err != nil {
		return err
	}
	fit, err := study.Select("fit")
	if err != nil {
		return err
	}
	for range repeats {
		// Forcing the run hands the fit its table in memory.
		results, err := study.Run(context.Background(), pipeline.RunOptions{Only: fit, Force: true, NoOutput: true})
		if err != nil {
			return err
		}
		outcome := results.Get("fit")
		if !outcome.Done() {
			return errors.New(`the fit has no result; "refit run" says why`)
		}
		fmt.Println("seconds", outcome.Elapsed.Round(time.Microsecond).Seconds())
	}
	return nil
}
