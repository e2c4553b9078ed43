package changes

import "testing"

func TestAgree(t *testing.T) {
	for _, c := range []struct {
		a, b Value
		want bool
	}{
		{"0.5", "0.5000001", true},
		{"0.5", "0.50001", false},
		{"1e-9", "2e-9", false},
		{"0", "1e-16", true},
		{"10000000", "10000001", false},
		{"null", "0", false},
		{"", "null", false},
		{`"a"`, `"a"`, true},
		{`"a"`, `"b"`, false},
	} {
		if got := Agree(c.a, c.b, Tolerance); got != c.want {
			t.Errorf("Agree(%s, %s) = %v", c.a, c.b, got)
		}
	}
}
