package reports

import (
	"regexp"
	"strings"
)

var (
	addressPattern = regexp.MustCompile(`(?i)(?:(?:https?|ftp)://|(?:\b|_)www\.)[\pL\pN][^\s\pZ<>"“”«»]*`)
	// Between angle brackets nothing can be escaped, yet a bar would end a cell and an entity be decoded.
	needsEscape = regexp.MustCompile("[|`\\\\]|&#?\\w+;")
	inLinkEnd   = regexp.MustCompile("[|`\\\\]")
)

// linkAddresses is escapeInline for text that may hold addresses. GitHub makes a link of a bare
// one with any backslashes in it, so each is marked as a link instead.
func linkAddresses(s string) string {
	var out strings.Builder
	for {
		found := addressPattern.FindStringIndex(s)
		if found == nil {
			return out.String() + escapeInline(s)
		}
		matched := strings.TrimPrefix(s[found[0]:found[1]], "_") // which only marks where www starts
		before := s[:found[1]-len(matched)]
		address := trimAddress(matched, before)
		escaped := escapeInline(before)
		if stem, exclaims := strings.CutSuffix(escaped, "!"); exclaims { // which would make the link an image
			escaped = stem + `\!`
		}
		out.WriteString(escaped + markdownLink(address))
		s = s[len(before)+len(address):]
	}
}

// trimAddress leaves the sentence its punctuation, and the closing half of whatever it has put around the address.
func trimAddress(address, before string) string {
	for {
		last := address[len(address)-1:]
		var belongsOutside bool
		switch last {
		case ".", ",", ":", ";", "!", "?", "'":
			belongsOutside = true
		case ")":
			belongsOutside = strings.Count(address, ")") > strings.Count(address, "(")
		case "]":
			belongsOutside = strings.Count(address, "]") > strings.Count(address, "[")
		case "*", "_", "~", "`":
			belongsOutside = strings.HasSuffix(before, last)
		}
		if !belongsOutside {
			return address
		}
		address = address[:len(address)-1]
	}
}

func markdownLink(address string) string {
	target := address
	if strings.HasPrefix(strings.ToLower(address), "www.") {
		target = "http://" + address
	} else if !needsEscape.MatchString(address) {
		return "<" + address + ">"
	}
	target = strings.ReplaceAll(inLinkEnd.ReplaceAllString(target, `\$0`), "&", "&amp;")
	return "[" + escapeInline(address) + "](<" + target + ">)"
}
