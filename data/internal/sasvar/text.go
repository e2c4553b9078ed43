package sasvar

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"refit/data"
	"refit/data/csv"
	"refit/internal/budget"
)

// padding fills a text to its field's width.
const padding = " \x00"

// A Decoder turns a file's text into UTF-8, and remembers what was doubtful.
type Decoder struct {
	// Foreign says that the file declares an encoding for which there is no table.
	Foreign bool

	declared, chosen encoding.Encoding // by the file and by the user; either may be nil

	likeUTF8, unlikeUTF8 bool // of the texts beyond ASCII
	lost                 bool // some bytes were no character
}

// NewDecoder takes the encoding that the file declares, if it declares one. The options overrule it.
func NewDecoder(declared encoding.Encoding, options data.ReadOptions) (d *Decoder, err error) {
	d = &Decoder{declared: declared}
	if options.Encoding != "" {
		d.chosen, err = csv.Encoding(options.Encoding)
	}
	return d, err
}

// word decodes a name, a label or a format.
func (d *Decoder) word(raw []byte) string {
	raw, _, _ = bytes.Cut(raw, []byte{0})
	budget.Claim(len(raw)) // many labels may point at one long text
	return d.decode(string(bytes.TrimRight(raw, padding)))
}

func (d *Decoder) decode(raw string) string {
	const escape = 0x1b // ISO 2022 writes Japanese in ASCII's bytes
	if !strings.ContainsFunc(raw, func(r rune) bool { return r >= utf8.RuneSelf || r == escape }) {
		return raw
	}
	valid := utf8.ValidString(raw)
	d.likeUTF8 = d.likeUTF8 || valid && utf8.RuneCountInString(raw) < len(raw)
	d.unlikeUTF8 = d.unlikeUTF8 || !valid
	var from encoding.Encoding
	switch {
	case valid && (d.declared == unicode.UTF8 || d.declared == nil && d.chosen == nil):
		return raw
	case d.chosen != nil:
		from = d.chosen
	case d.declared != nil:
		from = d.declared
	default:
		from = charmap.Windows1252
	}
	decoded, _ := from.NewDecoder().String(raw) // what cannot be decoded becomes U+FFFD
	budget.Claim(len(decoded))
	d.lost = d.lost || strings.ContainsRune(decoded, utf8.RuneError)
	return decoded
}

func (d *Decoder) report(log *data.Log) {
	mislabelled := d.declared != nil && d.declared != unicode.UTF8 && d.likeUTF8 && !d.unlikeUTF8
	switch {
	case d.chosen == nil && mislabelled:
		log.Warn(`the text is read in the encoding that the file names, but looks like UTF-8; set "encoding: utf-8" if its accents come out wrong`)
	case d.chosen == nil && d.Foreign && d.unlikeUTF8:
		log.Warn(`the file names an encoding that refit does not know, so its text is read as Windows-1252; set "encoding" if its accents come out wrong`)
	case d.lost:
		log.Warn(`some text is cut inside a character or is in another encoding, and is read with "�"; set "encoding" if its accents come out wrong`)
	case d.chosen == nil && d.declared == nil && d.unlikeUTF8:
		log.Note(`the text is not UTF-8, and is read as Windows-1252; set "encoding" if its accents come out wrong`)
	}
}
