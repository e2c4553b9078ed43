package changes

import (
	"fmt"

	"refit/internal/text"
)

const mostMentions = 20

// A Mention is something that differs in a stage, and is no change in its findings.
type Mention struct{ Stage, Text string }

// Summarize words mentions as a short list. An upgrade touches many stages alike, and those share a line.
func Summarize(mentions []Mention) (lines []string) {
	var texts []string
	stages := map[string][]string{}
	for _, m := range mentions {
		if stages[m.Text] == nil {
			texts = append(texts, m.Text)
		}
		stages[m.Text] = append(stages[m.Text], m.Stage)
	}
	for _, said := range texts[:min(mostMentions, len(texts))] {
		lines = append(lines, text.List(text.Abridge(stages[said], 3), "and")+": "+said)
	}
	if len(texts) > mostMentions {
		lines = append(lines, fmt.Sprintf("and %d more", len(texts)-mostMentions))
	}
	return lines
}
