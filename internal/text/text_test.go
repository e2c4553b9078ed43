package text

import (
	"strings"
	"testing"
)

func TestClosest(t *testing.T) {
	known := []string{"educ", "exper", "vcov", "x", "women"}
	for typed, want := range map[string]string{
		"eudc": "educ", "vcvo": "vcov", "EDUC": "educ", "woman": "women", "y": "", "income": "",
	} {
		if got := Closest(typed, known); got != want {
			t.Errorf("Closest(%q) = %q, want %q", typed, got, want)
		}
	}
}

func TestMessageKeepsArgumentsVerbatim(t *testing.T) {
	const format = "{1} {1|row|rows} of {2}, mean {3}; write {table: a}"
	message := Say(format, 1, "a{1|b|c}%s.d {3}", 2.34567)
	if got, want := message.String(), "1 row of a{1|b|c}%s.d {3}, mean 2.346; write {table: a}"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	reordered := Language{Phrases: map[string]string{format: "{3} : {2}, {1} {1|ligne|lignes}"}, DecimalComma: true}
	if got, want := reordered.Word(message), "2,346 : a{1|b|c}%s.d {3}, 1 ligne"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestPlaceTranslatesNoFileName(t *testing.T) {
	french := Language{Phrases: map[string]string{"line {1}": "ligne {1}", "row {1}": "ligne {1}"}}
	for place, want := range map[string]string{
		"baseline survey.csv line 12": "baseline survey.csv ligne 12",
		"line 3 row 4":                "line 3 ligne 4",
		"row 7":                       "ligne 7",
		"somewhere":                   "somewhere",
	} {
		if got := french.Word(Place(place)); got != want || Place(place).String() != place {
			t.Errorf("%q becomes %q, want %q", place, got, want)
		}
	}
	if got := french.Word(Say("{1}", "line 12")); got != "line 12" {
		t.Errorf("a user's text becomes %q", got)
	}
}

func TestVariablesTakeTheirLabels(t *testing.T) {
	labelled := Language{Label: strings.ToUpper}
	if got := labelled.Word(Say("{1} and {2}", Variable("wage"), "wage")); got != "WAGE and wage" {
		t.Errorf("got %q", got)
	}
}

func TestUnnumberedFormats(t *testing.T) {
	if got := Say("%s has %s {row|rows}, 5% of all", "a.csv", 2).String(); got != "a.csv has 2 rows, 5% of all" {
		t.Errorf("got %q", got)
	}
}
