package spss

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// The subtypes of the extension records that matter here.
const (
	machineIntegers   = 3
	machineFloats     = 4
	longNames         = 13
	veryLongStrings   = 14
	longCaseCount     = 16
	encodingName      = 20
	longStringLabels  = 21
	longStringMissing = 22
)

// A very long string is stored as several variables. Each but the last holds segmentWidth bytes,
// though their number is reckoned as if each held segmentShare.
const segmentWidth, segmentShare = 255, 252

func (r *reader) keepExtension(subtype int, content []byte) {
	if subtype >= machineIntegers && subtype <= longStringMissing {
		r.extensions[subtype] = string(content)
	}
}

// machineInteger gives one of the eight numbers that describe the writer's machine, or 0.
func (r *reader) machineInteger(index int) uint32 {
	if record := r.extensions[machineIntegers]; len(record) == 8*4 {
		return r.order.Uint32([]byte(record[4*index:]))
	}
	return 0
}

func (r *reader) declaredEncoding() string {
	const codePage = 7
	if name := trim(r.extensions[encodingName]); name != "" {
		return name
	}
	return fmt.Sprint("cp", r.machineInteger(codePage))
}

func (r *reader) applyExtensions() {
	const floatFormat, ibm, vax = 4, 2, 3
	if format := r.machineInteger(floatFormat); format == ibm || format == vax {
		r.fail(errors.New("its numbers are in the format of an IBM mainframe or a VAX"))
	}
	if record := r.extensions[machineFloats]; len(record) == 3*slotSize {
		r.systemMissing = r.float([]byte(record))
	}
	if record := r.extensions[longCaseCount]; len(record) == 2*slotSize && r.cases < 0 {
		r.cases = int64(r.order.Uint64([]byte(record[slotSize:])))
	}
	r.joinSegments()
	long, byName := pairs(r.extensions[longNames]), map[string]*variable{}
	for _, v := range r.variables {
		if name := long.take(v.shortName); name != "" {
			v.name = name
		}
		byName[v.shortName] = v
	}
	for _, v := range r.variables {
		byName[v.name] = v
	}
	r.markLongLabels(byName)
	r.readLongMissing(byName)
}

// A pairList has the values of a record of the form "NAME=value\tNAME=value". Some programs repeat a name.
type pairList map[string][]string

func pairs(record string) pairList {
	list := pairList{}
	for pair := range strings.SplitSeq(record, "\t") {
		if name, value, found := strings.Cut(pair, "="); found {
			list[trim(name)] = append(list[trim(name)], trim(value))
		}
	}
	return list
}

func (p pairList) take(name string) string {
	values := p[name]
	if len(values) == 0 {
		return ""
	}
	p[name] = values[1:]
	return values[0]
}

// joinSegments makes one variable of each very long string.
func (r *reader) joinSegments() {
	widths := pairs(r.extensions[veryLongStrings])
	var joined []*variable
	for j := 0; j < len(r.variables); j++ {
		v := r.variables[j]
		joined = append(joined, v)
		if v.width != segmentWidth {
			continue
		}
		width, err := strconv.Atoi(widths.take(v.shortName))
		if err != nil || width <= segmentWidth {
			continue
		}
		last := j + (width-1)/segmentShare
		whole := last < len(r.variables) && r.variables[last].width >= width-(last-j)*segmentShare
		for ; whole && j < last; j++ {
			whole = r.variables[j].width == segmentWidth
		}
		if !whole {
			r.fail(fmt.Errorf("the long text of variable %d lacks some of its parts", len(joined)))
			return
		}
		v.width = width
	}
	r.variables = joined
}

// A record is the unread part of an extension record.
type record struct {
	*reader
	rest string
}

func (c *record) take(n int) string {
	if n < 0 || n > len(c.rest) {
		c.fail(errors.New("the labels or missing codes of a long text are malformed"))
		return "\x00\x00\x00\x00"
	}
	taken := c.rest[:n]
	c.rest = c.rest[n:]
	return taken
}

func (c *record) count() int { return int(c.order.Uint32([]byte(c.take(4)))) }

func (c *record) counted() string { return c.take(c.count()) }

func (r *reader) markLongLabels(byName map[string]*variable) {
	for c := (record{r, r.extensions[longStringLabels]}); c.rest != "" && r.err == nil; {
		v := byName[c.counted()]
		c.count() // the variable's width
		for left := c.count(); left > 0 && r.err == nil; left-- {
			c.counted() // the value
			c.counted() // its label
			if v != nil {
				v.labelsText = true
			}
		}
	}
}

func (r *reader) readLongMissing(byName map[string]*variable) {
	for c := (record{r, r.extensions[longStringMissing]}); c.rest != "" && r.err == nil; {
		v := byName[c.counted()]
		count := c.take(1)[0]
		written := c.take(4)
		size := int(r.order.Uint32([]byte(written)))
		for i := range count {
			if i > 0 { // some programs repeat the size before each value
				c.rest = strings.TrimPrefix(c.rest, written)
			}
			value := c.take(size)
			if v != nil && v.width > 0 {
				v.missing = append(v.missing, value)
			}
		}
	}
}
