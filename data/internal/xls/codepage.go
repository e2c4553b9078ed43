package xls

import (
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"

	"refit/internal/budget"
)

var codePages = map[int]encoding.Encoding{
	437: charmap.CodePage437, 850: charmap.CodePage850, 852: charmap.CodePage852, 855: charmap.CodePage855,
	858: charmap.CodePage858, 860: charmap.CodePage860, 862: charmap.CodePage862, 863: charmap.CodePage863,
	865: charmap.CodePage865, 866: charmap.CodePage866, 874: charmap.Windows874,
	932: japanese.ShiftJIS, 936: simplifiedchinese.GBK, 949: korean.EUCKR, 950: traditionalchinese.Big5,
	1250: charmap.Windows1250, 1251: charmap.Windows1251, 1252: charmap.Windows1252, 1253: charmap.Windows1253,
	1254: charmap.Windows1254, 1255: charmap.Windows1255, 1256: charmap.Windows1256, 1257: charmap.Windows1257,
	1258: charmap.Windows1258, 10000: charmap.Macintosh, 10007: charmap.MacintoshCyrillic,
	32768: charmap.Macintosh, 32769: charmap.Windows1252, 65001: unicode.UTF8,
}

// text reads a text whose length has just been read. Before Excel 97 it is in the workbook's code page.
func (b *book) text(r *record, length int) string {
	budget.Claim(length)
	if b.version == 8 {
		return r.unicode(length)
	}
	var raw []byte
	for len(raw) < length && !r.short {
		raw = append(raw, byte(r.uint8()))
	}
	if !slices.ContainsFunc(raw, func(c byte) bool { return c >= utf8.RuneSelf }) {
		return string(raw)
	}
	page, known := codePages[b.codePage]
	if !known {
		page = charmap.Windows1252
		b.guessedCodePage = true
	}
	decoded, _ := page.NewDecoder().Bytes(raw) // a bad byte is replaced, and is no error
	return string(decoded)
}
