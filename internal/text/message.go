package text

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// A Message is a sentence kept apart from its arguments, so that a stored
// warning can later be worded in a report's language.
//
// In Format each %s takes the next argument, and {one|many} chooses by the
// latest numeric argument.
type Message struct {
	Format string `json:"format"`
	Args   []Arg  `json:"args,omitempty"`
}

// An Arg is one argument of a Message.
type Arg struct {
	Text    string `json:"text"`
	Numeric bool   `json:"numeric,omitempty"`
	// Place marks a row's place in a file, whose words a language may translate.
	Place bool `json:"place,omitempty"`
}

var placePattern = regexp.MustCompile(`(^| )(line|row|group) \d+$`)

// Digits marks a number that the caller has already formatted.
type Digits string

// Say builds a Message. Fractions are rounded to four significant digits.
func Say(format string, args ...any) Message {
	message := Message{Format: format}
	for _, arg := range args {
		var a Arg
		switch v := arg.(type) {
		case int:
			a = Arg{Text: strconv.Itoa(v), Numeric: true}
		case float64:
			a = Arg{Text: Rounded(v, 4), Numeric: true}
		case Digits:
			a = Arg{Text: string(v), Numeric: true}
		case []string:
			if a.Text = strings.Join(v, ", "); len(v) > 13 {
				a.Text = fmt.Sprintf("%s, … (+%d)", strings.Join(v[:12], ", "), len(v)-12)
			}
		default:
			a.Text = fmt.Sprint(v)
			a.Place = placePattern.MatchString(a.Text)
		}
		message.Args = append(message.Args, a)
	}
	return message
}

func (m Message) String() string { return m.Render(m.Format, ".") }

// Render words the message with another format and decimal mark.
func (m Message) Render(format, decimalMark string) string {
	var out strings.Builder
	args, singular := m.Args, false
	for len(format) > 0 {
		if strings.HasPrefix(format, "%s") && len(args) > 0 {
			arg := args[0]
			if arg.Numeric {
				singular = arg.Text == "1"
				arg.Text = strings.ReplaceAll(arg.Text, ".", decimalMark)
			}
			out.WriteString(arg.Text)
			args, format = args[1:], format[2:]
			continue
		}
		if end := strings.IndexByte(format, '}'); format[0] == '{' && end > 0 {
			if one, many, isChoice := strings.Cut(format[1:end], "|"); isChoice {
				if singular {
					many = one
				}
				out.WriteString(many)
				format = format[end+1:]
				continue
			}
		}
		out.WriteByte(format[0])
		format = format[1:]
	}
	return out.String()
}
