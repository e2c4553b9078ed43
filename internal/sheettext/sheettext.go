// Package sheettext keeps text as it is on its way into a workbook.
package sheettext

import "regexp"

var escapeLookalike = regexp.MustCompile(`_(x[0-9A-Fa-f]{4}_)`)

// Protect escapes text that Excel would take for one of its own escapes, such as _x0041_.
func Protect(s string) string { return escapeLookalike.ReplaceAllString(s, "_x005F_$1") }
