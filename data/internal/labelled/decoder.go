// Package labelled holds what the readers of SPSS and R files share: text in a declared encoding,
// and the value labels and missing codes that surveys carry from one of these formats to the other.
package labelled

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"

	"refit/data"
	"refit/data/csv"
	"refit/internal/budget"
)

// A Decoder turns a file's text into UTF-8.
type Decoder struct {
	encoding encoding.Encoding // nil: UTF-8 where it is valid, and otherwise Windows-1252
	saysUTF8 bool
	guessed  bool
}

// codePages has the names of Windows code pages that the web knows by others, or not at all.
var codePages = map[string]string{
	"65001": "utf-8", "932": "shift_jis", "936": "gbk", "949": "euc-kr", "950": "big5", "866": "ibm866",
	"874": "windows-874", "10000": "macintosh", "20866": "koi8-r", "51932": "euc-jp", "51949": "euc-kr",
	"54936": "gb18030", "28591": "latin1", "28592": "latin2", "28594": "iso-8859-4", "28595": "iso-8859-5",
	"28597": "iso-8859-7", "28598": "iso-8859-8", "28599": "iso-8859-9", "28605": "iso-8859-15",
}

// NewDecoder follows the encoding that the user chose, or else the one that the file declares. Either may be empty.
func NewDecoder(declared, chosen string) (*Decoder, error) {
	declared = strings.ToLower(declared)
	page := strings.TrimPrefix(strings.TrimPrefix(declared, "cp"), "windows-")
	if name, known := codePages[page]; known {
		declared = name
	}
	d := &Decoder{saysUTF8: declared == "utf-8" || declared == "utf8"}
	var err error
	switch {
	case chosen != "":
		d.encoding, err = csv.Encoding(chosen)
	case page == "437":
		d.encoding = charmap.CodePage437
	case page == "850":
		d.encoding = charmap.CodePage850
	case !d.saysUTF8 && !strings.Contains(declared, "ascii") && declared != "ansi_x3.4-1968":
		d.encoding, _ = csv.Encoding(declared) // an unknown one leaves the text to be guessed
	}
	return d, err
}

// Text decodes text that is in the file's encoding.
func (d *Decoder) Text(raw string) string {
	if d.encoding == nil || d.saysUTF8 {
		return d.UTF8(raw)
	}
	return Decode(d.encoding, raw)
}

// UTF8 decodes text that should be UTF-8. If it is not, only its stray bytes are guessed.
func (d *Decoder) UTF8(raw string) string {
	if utf8.ValidString(raw) {
		return raw
	}
	if d.encoding != nil {
		return Decode(d.encoding, raw)
	}
	budget.Claim(2 * len(raw))
	var out strings.Builder
	for raw != "" {
		char, size := utf8.DecodeRuneInString(raw)
		if char == utf8.RuneError && size == 1 {
			if d.saysUTF8 && !utf8.FullRuneInString(raw) && !isSingleBytes(out.String()) {
				break // a field of fixed width has cut its last character in two
			}
			char, d.guessed = charmap.Windows1252.DecodeByte(raw[0]), true
		}
		out.WriteRune(char)
		raw = raw[size:]
	}
	return out.String()
}

// isSingleBytes reports whether Windows-1252 could have written the text.
func isSingleBytes(s string) bool {
	return !strings.ContainsFunc(s, func(char rune) bool {
		_, has := charmap.Windows1252.EncodeRune(char)
		return !has
	})
}

// Decode converts text from an encoding.
func Decode(from encoding.Encoding, raw string) string {
	budget.Claim(2 * len(raw))
	decoded, _ := from.NewDecoder().String(raw) // what cannot be decoded becomes U+FFFD
	return decoded
}

// NoteGuess records that the encoding was guessed, if it was.
func (d *Decoder) NoteGuess(log *data.Log) {
	if d.guessed {
		log.Note(`the text is not UTF-8, and is read as Windows-1252; set "encoding" if its accents come out wrong`)
	}
}
