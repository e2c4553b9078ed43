package sheet

import "testing"

func TestDisplayOf(t *testing.T) {
	for want, codes := range map[Display][]string{
		Plain: {"General", "Standard", "0.00E+00", `0 "days"`, `0\h`, "[Red]0.0", "#,##0 [$CHF]", "0.0 ha", "@"},
		Date:  {"yyyy-mm-dd", "DD/MM/YY hh:mm", "mmm", "[$-F800]dddd"},
		Clock: {"h:mm", "[h]:mm", "mm:ss.0", "[ss]", "[$-F400]h:mm:ss AM/PM", "hh:mm:ss.000"},
	} {
		for _, code := range codes {
			if got := DisplayOf(code); got != want {
				t.Errorf("%s: got %d, want %d", code, got, want)
			}
		}
	}
}
