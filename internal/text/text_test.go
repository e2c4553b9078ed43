package text

import "testing"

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
	message := Say("%s {row|rows} of %s, mean %s", 1, "a{b|c}%s.d", 2.34567)
	if got, want := message.String(), "1 row of a{b|c}%s.d, mean 2.346"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if got, want := message.Render("%s {ligne|lignes} de %s : %s", ","), "1 ligne de a{b|c}%s.d : 2,346"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
