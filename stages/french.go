package stages

import (
	_ "embed"
	"strings"
	"sync"
)

// frenchTable has a line for each phrase: the English, a tab, and the French.
// In the French, _ stands for a no-break space, unless it joins a key's words.
//
//go:embed french.tsv
var frenchTable string

var french = sync.OnceValue(func() map[string]string {
	spaces := strings.NewReplacer("«_", "«\u00a0", "_»", "\u00a0»", "_:", "\u00a0:", "_;", "\u00a0;", "_%", "\u00a0%")
	phrases := map[string]string{}
	for line := range strings.Lines(frenchTable) {
		english, translated, _ := strings.Cut(strings.TrimSuffix(line, "\n"), "\t")
		phrases[english] = spaces.Replace(translated)
	}
	return phrases
})

var frenchPlaces = strings.NewReplacer("line ", "ligne ", "row ", "ligne ", "group ", "groupe ")
