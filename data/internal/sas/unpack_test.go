package sas

import (
	"strings"
	"testing"
)

type unpacking func(row, packed []byte) ([]byte, error)

func checkUnpacking(t *testing.T, unpack unpacking, rows map[string]string, bad ...string) {
	t.Helper()
	for packed, want := range rows {
		if got, err := unpack(make([]byte, 0, len(want)), []byte(packed)); err != nil || string(got) != want {
			t.Errorf("%.20q gives %d bytes (%.20q) and %v, want %d", packed, len(got), got, err, len(want))
		}
		if _, err := unpack(make([]byte, 0, len(want)-1), []byte(packed)); err == nil {
			t.Errorf("%.20q fits in too short a row", packed)
		}
	}
	for _, packed := range bad {
		if _, err := unpack(make([]byte, 0, 1000), []byte(packed)); err == nil {
			t.Errorf("%q is accepted", packed)
		}
	}
}

func TestRunLengthCommands(t *testing.T) {
	times := strings.Repeat
	checkUnpacking(t, unpackRuns, map[string]string{
		"\x01\x02" + times("a", 322):  times("a", 322),
		"\x10\x01" + times("a", 4161): times("a", 4161),
		"\x21" + times("a", 97):       times("a", 97),
		"\x41\x02z":                   times("z", 276),
		"\x50\x01\x61\x00\x70\x00":    times("@", 18) + times(" ", 273) + times("\x00", 17),
		"\x81ab\xc1z":                 "abzzzz",
		"\x90" + times("a", 17):       times("a", 17),
		"\xa1" + times("a", 34):       times("a", 34),
		"\xbf" + times("a", 64):       times("a", 64),
		"\xd0\xe1\xf2":                "@@   \x00\x00\x00\x00",
	}, "\x30", "\x82ab", "\x40\x01", "\xc0", "\x60")
}

func TestRossCommands(t *testing.T) {
	times := strings.Repeat
	checkUnpacking(t, unpackRoss, map[string]string{
		"\x40\x00a\x02zb":                             "azzzzzb",
		"\x80\x00\x11\x02z":                           times("z", 52),
		"\x08\x00abcd\x31\x00":                        "abcdabc",
		"\x10\x00abc\x20\x00\x02":                     times("abc", 7),
		"\x60\x00a\x10\x00z\x41\x01":                  "a" + times("z", 19) + "azzz",
		"\x00\x00" + times("a", 16) + "\x80\x00\x00z": times("a", 16) + "zzz",
	}, "\x00", "\x80\x00\x02", "\x40\x00a\x30\x00", "\x80\x00\x10\x00")
}

func FuzzUnpack(f *testing.F) {
	f.Add([]byte("\x81ab\xc1z"))
	f.Add([]byte("\x10\x00abc\x20\x00\x02"))
	f.Fuzz(func(t *testing.T, packed []byte) {
		const width = 300
		runs, _ := unpackRuns(make([]byte, 0, width), packed)
		ross, _ := unpackRoss(make([]byte, 0, width), packed)
		if len(runs) > width || len(ross) > width {
			t.Errorf("rows of %d bytes grow to %d and %d", width, len(runs), len(ross))
		}
	})
}
