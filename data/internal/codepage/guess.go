// Package codepage guesses the encoding of text that is not UTF-8.
//
// Each code page decodes the words beyond ASCII, and is charged for what writers seldom do: rare letters, symbols
// inside words, capitals after small letters, two scripts in a word. ICU's detector, as ported in
// saintfish/chardet, is not used: it needs running prose, and misread over half of the ten-row tables in other
// code pages that it was tried on.
package codepage

import (
	"cmp"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
)

// A Page is a code page, under the name that the "encoding" key takes.
type Page struct {
	Name     string
	Encoding encoding.Encoding
	cost     func(text []rune) float64
}

// Decode converts text to UTF-8, with U+FFFD for bytes that the page lacks.
func (p *Page) Decode(text []byte) string {
	if table, isSingleByte := p.Encoding.(*charmap.Charmap); isSingleByte { // spares a decoder for each cell
		decoded := make([]byte, 0, 64)
		for _, b := range text {
			decoded = utf8.AppendRune(decoded, table.DecodeByte(b))
		}
		return string(decoded)
	}
	decoded, _ := p.Encoding.NewDecoder().Bytes(text) // these decoders replace rather than fail
	return string(decoded)
}

// A Verdict is the page to read a text with.
type Verdict struct {
	Page *Page
	// Rival, if set, reads the text differently and about as well.
	Rival *Page
	// Poor says that even Page makes little sense of the text.
	Poor bool
}

// A reading is a sample as one page decodes it.
type reading struct {
	page *Page
	text []rune
	cost float64
}

// Guess chooses a page for some text. Windows-1252 wins unless another is clearly better.
func Guess(text []byte) Verdict {
	sample, high := distinctWords(text)
	readings := make([]reading, len(pages))
	for i, page := range pages {
		decoded := []rune(page.Decode(sample) + " ") // half a character may swallow the last space
		readings[i] = reading{page, decoded, page.cost(decoded)}
	}
	western := readings[0]
	slices.SortStableFunc(readings, func(a, b reading) int { return cmp.Compare(a.cost, b.cost) })
	best := readings[0]
	gain, disputed := western.cost-best.cost, best.differences(western)
	if gain < 2*odd || gain < 0.5*disputed || best.cost > 0.5*western.cost {
		verdict := Verdict{Page: Western, Poor: western.cost >= 3*odd && western.cost > 1.2*float64(high)}
		if gain >= odd && gain >= 0.4*disputed || gain >= 1.5*odd && best.cost < 0.6*western.cost {
			verdict.Rival = best.page
		}
		return verdict
	}
	verdict := Verdict{Page: best.page, Poor: best.cost > 0.9*float64(high)}
	next := readings[slices.IndexFunc(readings, func(r reading) bool { return !slices.Equal(r.text, best.text) })]
	if next.cost-best.cost < max(1, 0.1*best.differences(next)) {
		verdict.Rival = next.page
	}
	return verdict
}

// differences counts the characters that another reading has otherwise.
func (r reading) differences(other reading) (count float64) {
	for i, character := range r.text {
		if character >= utf8.RuneSelf && (len(other.text) != len(r.text) || other.text[i] != character) {
			count++
		}
	}
	return count
}

// distinctWords lists, once each, the first words that go beyond ASCII, and counts their bytes that do.
func distinctWords(text []byte) (sample []byte, high int) {
	const enough, longest = 8 << 10, 400
	seen := map[string]bool{}
	sample = []byte(" ")
	for at := 0; len(sample) < enough; {
		start := at + SkipASCII(text[at:])
		if start == len(text) {
			break
		}
		end := start
		for start > at && isInWord(text[start-1]) && end-start < longest/2 {
			start--
		}
		for end < len(text) && isInWord(text[end]) {
			end++
		}
		word := text[start:min(end, start+longest)]
		at = end
		if seen[string(word)] {
			continue
		}
		seen[string(word)] = true
		sample = append(append(sample, word...), ' ')
		for _, b := range word {
			if b >= utf8.RuneSelf {
				high++
			}
		}
	}
	return sample, high
}

// isInWord allows for the second byte of a Chinese or Japanese character, which is never below '@'.
func isInWord(b byte) bool { return b >= '@' }
