package cells

import (
	"slices"
	"strings"

	"refit/data"
)

// flagLetters are Eurostat's, such as b for a break in the series and p for provisional.
const flagLetters = "bcdefimnprsuz"

// isFlag reports whether some letters could be flags, which are written in alphabetical order.
func isFlag(letters string) bool {
	for i := range len(letters) {
		if !strings.Contains(flagLetters, letters[i:i+1]) || i > 0 && letters[i] <= letters[i-1] {
			return false
		}
	}
	units := []string{"m", "cm", "dm", "in", "ms", "ns", "ps", "fr", "cr", "mn", "bn", "bps"}
	return letters != "" && !slices.Contains(units, letters)
}

// isColon reports whether a cell is a colon, with or without flags.
func isColon(cell string) bool {
	rest, found := strings.CutPrefix(cell, ":")
	rest = strings.TrimSpace(rest)
	return found && (rest == "" || isFlag(rest) || len(rest) > 1 && strings.ContainsRune("@|", rune(rest[0])))
}

// cutFlag takes apart "12.3 p" or "12.3 (p)". The flag is empty if there is none.
func cutFlag(cell string) (number, flag string) {
	at := strings.LastIndexByte(cell, ' ')
	if at < 0 {
		return cell, ""
	}
	if flag = strings.Trim(cell[at+1:], "()"); !isFlag(flag) {
		return cell, ""
	}
	return strings.TrimSpace(cell[:at]), flag
}

func (c *census) tryFlag(code int32, cell string) {
	number, flag := cutFlag(cell)
	if flag == "" {
		return
	}
	if s := spell(number); s.isNumber() && !s.zeroLed {
		c.setSpelling(code, s)
		c.flagged = append(c.flagged, code)
	}
}

// flags lists the distinct letters that follow the column's numbers.
func (c *census) flags() []string {
	var flags []string
	for _, code := range c.flagged {
		if _, flag := cutFlag(c.cell(code)); !slices.Contains(flags, flag) {
			flags = append(flags, flag)
		}
	}
	slices.Sort(flags)
	return flags
}

// mayBeFlagged reports whether the letters could be flags, rather than units or the ends of house numbers.
func (c *census) mayBeFlagged() bool {
	for _, code := range c.words {
		if !c.spellings[code].isNumber() && strings.ContainsAny(c.Texts[code], "0123456789") {
			return false // as with 12 a beside 12 b
		}
	}
	isNoHouse := func(code int32) bool { return !c.spellings[code].whole || c.spellings[code].point >= 1000 }
	allSmall := !slices.ContainsFunc(slices.Concat(c.numbers, c.flagged), isNoHouse)
	isCommonSuffix := func(flag string) bool { return len(flag) == 1 && strings.ContainsAny(flag, "bcdfs") }
	return c.hasColon || !allSmall || !slices.ContainsFunc(c.flags(), isCommonSuffix)
}

// isSurelyFlagged reports whether the column shows by itself that its letters are flags.
func (c *census) isSurelyFlagged() bool {
	isNoUnit := func(flag string) bool { return len(flag) > 1 || strings.ContainsAny(flag, "bepru") }
	return c.hasColon || len(c.numbers) > 0 && c.mayBeFlagged() && slices.ContainsFunc(c.flags(), isNoUnit)
}

// showsFlags reports whether the column proves that the file has flags.
func (c *census) showsFlags() bool {
	return (c.hasColon || len(c.flagged) > 0) && len(c.words) == len(c.flagged) && c.isSurelyFlagged()
}

// settleFlags counts a column's flagged cells as numbers if the letters are flags.
func (r *Reader) settleFlags(c *census, fileHasFlags bool) {
	if len(c.flagged) == 0 {
		return
	}
	declared := r.Options.Types[c.Name] == data.Number && len(c.words) == len(c.flagged)
	if !declared && !(c.mayBeFlagged() && (fileHasFlags || c.isSurelyFlagged())) {
		c.flagged = nil
		return
	}
	c.words = slices.DeleteFunc(c.words, func(code int32) bool { return c.spellings[code].isNumber() })
	c.numbers = append(c.numbers, c.flagged...)
}

func (r *Reader) noteFlags(c *census) {
	if len(c.flagged) > 0 {
		r.Log.Note(`the flags after {2} {2|number|numbers} in "{1}" are dropped: {3}`, c.Name, c.cells(c.flagged), c.flags())
	}
}
