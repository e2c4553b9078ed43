// Package arms tells which of a treatment's two text values marks the treated.
package arms

import (
	"slices"
	"strings"

	"refit/data"
	"refit/stages/internal/fit"
)

// The words that say which value is the treated one, whatever the values' order.
var (
	treatedWords = slices.Concat(fit.Affirmative, strings.Fields("treated treat treatment traité traitement"))
	controlWords = strings.Fields("no n false faux nein control untreated placebo comparison témoin contrôle")
)

// Treated picks one of a column's two levels, and says so. Where their words do not tell, it warns and takes the later.
func Treated(column string, levels []string, log *data.Log) string {
	control, treated := levels[0], levels[1]
	if leaning(control) == leaning(treated) {
		log.Warn("the rows where {1} is “{2}” are taken as treated only because it sorts after “{3}”; to choose, derive a column of true and false", column, treated, control)
		return treated
	}
	if leaning(control) > leaning(treated) {
		control, treated = treated, control
	}
	log.Note("the treated are the rows where {1} is “{2}”, and the controls those where it is “{3}”", column, treated, control)
	return treated
}

// leaning is 1 for a word that means treated, −1 for one that means control, and otherwise 0.
func leaning(level string) int {
	switch word := strings.ToLower(level); {
	case slices.Contains(treatedWords, word):
		return 1
	case slices.Contains(controlWords, word):
		return -1
	case strings.HasPrefix(word, "not ") || strings.HasPrefix(word, "no ") || strings.HasPrefix(word, "non"):
		return -1
	}
	return 0
}
