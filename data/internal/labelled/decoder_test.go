package labelled

import "testing"

func TestDecoding(t *testing.T) {
	for _, c := range []struct {
		declared, chosen, raw, want string
		guessed                     bool
	}{
		{declared: "CP932", raw: "\x93\xfa", want: "日"},
		{declared: "cp850", raw: "\x82", want: "é"},
		{declared: "ISO-8859-15", raw: "\xa4", want: "€"},
		{declared: "ANSI_X3.4-1968", raw: "é", want: "é"},
		{declared: "UTF-8", chosen: "latin1", raw: "é", want: "é"},
		{declared: "windows-1252", chosen: "utf-8", raw: "é", want: "é"},
		{declared: "UTF-8", raw: "日\xe6\x9c", want: "日"},
		{declared: "UTF-8", raw: "caf\xe9", want: "café", guessed: true},
		{raw: "日 \xe9 é", want: "日 é é", guessed: true},
	} {
		d, err := NewDecoder(c.declared, c.chosen)
		if err != nil {
			t.Fatal(err)
		}
		if got := d.Text(c.raw); got != c.want || d.guessed != c.guessed {
			t.Errorf("%+v gives %q, guessed: %t", c, got, d.guessed)
		}
	}
}
