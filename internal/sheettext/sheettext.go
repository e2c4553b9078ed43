// Package sheettext keeps text as it is on its way into a workbook.
package sheettext

import (
	"crypto/sha256"
	"fmt"
	"regexp"
	"strings"

	"github.com/xuri/excelize/v2"
)

// escapeStem is an escape such as _x0041_, without the underscore that may also open the next.
var escapeStem = regexp.MustCompile(`^_x[0-9A-Fa-f]{4}`)

// outsideXML reports whether XML has no way to hold a character.
func outsideXML(r rune) bool {
	return r < ' ' && r != '\t' && r != '\n' && r != '\r' || r == 0xfffe || r == 0xffff
}

// Protect escapes the characters that XML cannot hold, and text that Excel would take for such an escape.
func Protect(s string) string {
	if !strings.Contains(s, "_x") && !strings.ContainsFunc(s, outsideXML) {
		return s
	}
	var out strings.Builder
	for at, r := range s {
		if outsideXML(r) || r == '_' && looksEscaped(s[at:]) {
			fmt.Fprintf(&out, "_x%04X_", r)
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// looksEscaped reports whether text would start with an escape, once its own characters are escaped.
func looksEscaped(s string) bool {
	stem := escapeStem.FindString(s)
	if stem == "" {
		return false
	}
	for _, next := range s[len(stem):] {
		return next == '_' || outsideXML(next)
	}
	return false
}

// Set puts text in a cell.
func Set(book *excelize.File, sheet, cell, text string) error {
	protected := Protect(text)
	if protected == text {
		return book.SetCellStr(sheet, cell, text)
	}
	// Excelize counts escapes towards a cell's limit, and can take one escaped text for another. So it is
	// given a stand-in, whose final space has it mark the text's own spaces as meant.
	standIn := fmt.Sprintf("\x00%x ", sha256.Sum256([]byte(text)))
	if err := book.SetCellStr(sheet, cell, standIn); err != nil {
		return err
	}
	shared := book.SharedStrings.SI
	if last := shared[len(shared)-1].T; last.Val == standIn { // otherwise an earlier cell has added it
		last.Val = protected
	}
	return nil
}
