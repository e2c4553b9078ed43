package xlsx

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"refit/internal/budget"
	"refit/internal/large"
)

// sharedStrings is the text that cells refer to by number. It is read only as far as it is
// needed, so that a sheet's column names are found quickly however much text follows them.
type sharedStrings struct {
	part *partReader // nil once it has ended, or if the workbook has none
	all  []string
}

// at returns the string with a number.
func (s *sharedStrings) at(number int) (string, error) {
	for number >= len(s.all) && s.part != nil {
		if len(s.all) > 0 && s.nextPlain() {
			continue
		}
		if err := s.next(); err != nil {
			return "", err
		}
	}
	if number < 0 || number >= len(s.all) {
		return "", errors.New("a cell refers to text that is not there")
	}
	return s.all[number], nil
}

// finish reads on to the part's checksum.
func (s *sharedStrings) finish() error {
	if s.part == nil {
		return nil
	}
	defer s.part.Close()
	_, err := io.Copy(io.Discard, s.part.content)
	return err
}

// nextPlain takes the next string from under the decoder if it needs no decoding, which is
// ten times as fast. The decoder must have just ended a string, and so hold no bytes of its own.
func (s *sharedStrings) nextPlain() bool {
	const end = "</t></si>"
	buffer := s.part.buffer
	ahead, _ := buffer.Peek(buffer.Buffered()) // cannot fail
	rest, empty := bytes.CutPrefix(ahead, []byte("<si/>"))
	var value []byte
	if !empty {
		var opened bool
		if rest, opened = bytes.CutPrefix(ahead, []byte("<si><t>")); !opened {
			rest, opened = bytes.CutPrefix(ahead, []byte(`<si><t xml:space="preserve">`))
		}
		length := bytes.IndexFunc(rest, needsDecoder)
		if !opened || length < 0 || !bytes.HasPrefix(rest[length:], []byte(end)) {
			return false
		}
		value, rest = rest[:length], rest[length+len(end):]
	}
	s.all = large.Append(s.all, unescape(string(value)))
	_, _ = buffer.Discard(len(ahead) - len(rest)) // cannot fail either
	return true
}

// needsDecoder reports whether a character is markup, or one that XML changes or forbids.
func needsDecoder(r rune) bool {
	return r < ' ' || r == '<' || r == '>' || r == '&' || r >= utf8.RuneError
}

// next reads one string, which may come in runs. Phonetic guides are left out.
func (s *sharedStrings) next() error {
	var value strings.Builder
	inText, phonetic := false, false
	for {
		token, err := s.part.Token()
		if errors.Is(err, io.EOF) && s.part.depth == 0 {
			err = s.part.Close()
			s.part = nil
			return err
		} else if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.StartElement:
			inText = token.Name.Local == "t"
			phonetic = phonetic || token.Name.Local == "rPh"
		case xml.CharData:
			if inText && !phonetic {
				value.Write(token)
			}
			if value.Len() > maxToken {
				return longText()
			}
		case xml.EndElement:
			inText = false
			phonetic = phonetic && token.Name.Local != "rPh"
			if token.Name.Local == "si" {
				s.all = large.Append(s.all, unescape(value.String()))
				return nil
			}
		}
	}
}

func longText() error {
	return excess(fmt.Sprintf("a cell holds more than %s of text", budget.Size(int64(maxToken))))
}
