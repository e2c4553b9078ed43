package page_test

import (
	"testing"

	"refit/data"
	"refit/stages/internal/page"
)

func TestCodesAreShownByTheirValueLabels(t *testing.T) {
	p := page.New(page.Look{Language: "en"}, nil)
	p.Columns = map[string]data.Meta{"region": {
		Name: "region", Label: "Region", Kind: data.Number,
		ValueLabels: []data.ValueLabel{{Value: 1, Label: "North"}, {Value: 2, Label: "South"}},
	}}
	for code, want := range map[string]string{"1": "Region: North", "2": "Region: South", "3": "Region: 3"} {
		if got := p.LevelLabel("region", code); got != want {
			t.Errorf("%s is shown as %q, want %q", code, got, want)
		}
	}
}
