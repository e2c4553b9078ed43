package slurm

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
)

// unusable are the options of sbatch that would keep refit from following its jobs.
var unusable = map[string]string{
	"--array": "refit makes the arrays", "-a": "refit makes the arrays",
	"--wrap": "refit gives the command", "--test-only": "no job would run",
	"--wait": "refit does the waiting", "-W": "refit does the waiting",
	"--clusters": "set SLURM_CLUSTERS, which squeue reads too", "-M": "set SLURM_CLUSTERS, which squeue reads too",
}

// Options cuts the user's options for sbatch at blanks. Quotes keep blanks in, and nothing else is special.
func Options(written string) (words []string, err error) {
	var word strings.Builder
	var quote rune
	isOpen := false
	for _, character := range written + " " {
		switch {
		case quote != 0 && character == quote:
			quote = 0
		case quote == 0 && (character == '"' || character == '\''):
			quote, isOpen = character, true
		case quote != 0 || !unicode.IsSpace(character):
			word.WriteRune(character)
			isOpen = true
		case isOpen:
			words, isOpen = append(words, word.String()), false
			word.Reset()
		}
	}
	if quote != 0 {
		return nil, errors.New("a quote in --slurm never closes")
	}
	if len(words) > 0 && !strings.HasPrefix(words[0], "-") {
		return nil, fmt.Errorf(`--slurm takes options of sbatch, as in --slurm "--partition=short", not %q`, words[0])
	}
	for _, word := range words {
		if name, _, _ := strings.Cut(word, "="); unusable[name] != "" {
			return nil, fmt.Errorf("--slurm cannot have %s: %s", name, unusable[name])
		}
	}
	return words, nil
}
