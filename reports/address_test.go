package reports

import "testing"

// Each was rendered with cmark-gfm, in a paragraph and in a table: the text and the link's target come out whole.
func TestMarkdownKeepsAddresses(t *testing.T) {
	for written, want := range map[string]string{
		"https://example.org/~data/get?id=5&format=csv":  "<https://example.org/~data/get?id=5&format=csv>",
		"*See* (http://example.org/_a_/b*c*_(d)), or ~x": `\*See\* (<http://example.org/_a_/b*c*_(d)>), or \~x`,
		"_https://example.org/a_.":                       `\_<https://example.org/a>\_.`,
		"https://example.org/?a|b&copy;c":                `[https://example.org/?a\|b\&copy;c](<https://example.org/?a\|b&amp;copy;c>)`,
		"Look!www.example.org/~a":                        `Look\![www.example.org/\~a](<http://www.example.org/~a>)`,
		"![x](https://example.org/a.png)":                `!\[x\](<https://example.org/a.png>)`,
		"https://example.org/<b>":                        `<https://example.org/>\<b>`,
		"1https://example.org/~a":                        "1<https://example.org/~a>",
		"javascript:alert(1) and https://":               "javascript:alert(1) and https://",
	} {
		if got := escapeMarkdown(written); got != want {
			t.Errorf("%s is written as\n%s, want\n%s", written, got, want)
		}
	}
	if got := escapeLinkText("https://example.org/~a"); got != `https://example.org/\~a` {
		t.Errorf("a link's text is %s", got)
	}
}
