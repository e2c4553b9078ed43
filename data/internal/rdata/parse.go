package rdata

import (
	"errors"
	"fmt"
	"slices"

	"golang.org/x/text/encoding/charmap"

	"refit/data"
	"refit/data/internal/labelled"
	"refit/internal/budget"
	"refit/internal/large"
)

// The kinds of item, as the format numbers them.
const (
	kindSymbol      = 1
	kindPair        = 2
	kindFunction    = 3
	kindEnvironment = 4
	kindPromise     = 5
	kindCall        = 6
	kindSpecial     = 7
	kindBuiltin     = 8
	kindString      = 9
	kindLogical     = 10
	kindInteger     = 13
	kindDouble      = 14
	kindComplex     = 15
	kindStrings     = 16
	kindDots        = 17
	kindList        = 19
	kindExpressions = 20
	kindBytecode    = 21
	kindPointer     = 22
	kindWeakPointer = 23
	kindRaw         = 24
	kindFormal      = 25

	kindAlternative        = 238
	kindPairWithAttributes = 239
	kindCallWithAttributes = 240
	kindBaseEnvironment    = 241
	kindEmptyEnvironment   = 242
	kindRepeat             = 243
	kindRepeated           = 244
	kindPersistent         = 247
	kindPackage            = 248
	kindNamespace          = 249
	kindBaseNamespace      = 250
	kindMissingArgument    = 251
	kindUnbound            = 252
	kindGlobalEnvironment  = 253
	kindNull               = 254
	kindReference          = 255
)

// The flags that come before an item, above its kind.
const (
	hasAttributes = 1 << 9
	hasTag        = 1 << 10
	isLatin1      = 1 << 14
	isUTF8        = 1 << 15
	isFormal      = 1 << 16
)

// deepest is how far objects may nest. R's own stack gives out about there.
const deepest = 25_000

// A want says how much of an item to keep. The zero want passes over it.
type want struct {
	values bool
	// column is set for what may be a data frame, whose attributes are then kept. It chooses among the columns.
	column func(index int) bool
}

var (
	nothing    = want{}
	everything = want{values: true}
)

func (w want) any() bool { return w.values || w.column != nil }

// usedAttributes leaves out the others, which may hold whole models.
var usedAttributes = []string{
	"names", "class", "row.names", "levels", "dim", "tzone", "units",
	"label", "labels", "value.labels", "na_values", "na_range", "var.labels", "variable.labels",
}

// A parser reads R's serialization. It builds objects and evaluates nothing.
type parser struct {
	*stream
	decoder *labelled.Decoder
	// shared holds what later items may refer back to. Only symbols are kept; the rest are nil.
	shared []*object
	depth  int
}

// enter goes a level deeper, and reports whether to go on. It is paired with leave.
func (p *parser) enter() bool {
	p.depth++
	if p.depth > deepest {
		p.fail(fmt.Errorf("its objects are nested more than %d deep", deepest))
	}
	return p.err == nil
}

func (p *parser) leave() { p.depth-- }

func (p *parser) item(w want) *object { return p.itemAfter(p.integer(), w) }

func (p *parser) skipItems(n int) {
	for ; n > 0 && p.err == nil; n-- {
		p.item(nothing)
	}
}

func (p *parser) itemAfter(flags int, w want) *object {
	defer p.leave()
	if !p.enter() {
		return nil
	}
	switch kind := flags & 0xff; kind {
	case kindNull, kindBaseEnvironment, kindEmptyEnvironment, kindGlobalEnvironment, kindBaseNamespace,
		kindMissingArgument, kindUnbound:
		return nil
	case kindReference:
		return p.reference(flags >> 8)
	case kindSymbol:
		flags := p.integer()
		symbol := &object{kind: kind, symbol: string(p.stringAfter(flags))}
		budget.Claim(objectSize + len(symbol.symbol))
		p.shared = large.Append(p.shared, symbol)
		return symbol
	case kindPersistent, kindPackage, kindNamespace:
		p.integer()
		p.skipItems(p.integer())
		p.shared = large.Append(p.shared, nil)
	case kindEnvironment:
		p.integer() // whether it is locked
		p.shared = large.Append(p.shared, nil)
		p.skipItems(4) // its parent, frame, hash table and attributes
	case kindPair:
		return p.pairs(flags, func(string) want { return w })
	case kindFunction, kindPromise, kindCall, kindDots:
		p.pairs(flags, func(string) want { return nothing })
	case kindAlternative:
		return p.alternative(w)
	default:
		return p.value(flags, w)
	}
	return &object{kind: flags & 0xff}
}

// objectSize is roughly the bytes that an object takes.
const objectSize = 200

func (p *parser) reference(index int) *object {
	if index == 0 {
		index = p.integer()
	}
	if index < 1 || index > len(p.shared) {
		p.fail(errors.New("an object refers to one that is not there"))
		return nil
	}
	return p.shared[index-1]
}

func isPair(flags int) bool {
	kind := flags & 0xff
	return kind == kindPair || kind == kindFunction || kind == kindPromise || kind == kindCall || kind == kindDots
}

// tag reads what comes before a pair's value.
func (p *parser) tag(flags int) string {
	if flags&hasAttributes != 0 {
		p.item(nothing)
	}
	if flags&hasTag != 0 {
		if tag := p.item(nothing); tag != nil {
			return tag.symbol
		}
	}
	return ""
}

// pairs reads a chain of pairs as a list of the items that are wanted. What ends the chain is its last item.
func (p *parser) pairs(flags int, wantOf func(tag string) want) *object {
	list := &object{kind: kindPair}
	add := func(tag string, w want, item *object) {
		if w.any() {
			budget.Claim(objectSize)
			list.tags, list.items = append(list.tags, tag), append(list.items, item)
		}
	}
	for ; isPair(flags) && p.err == nil; flags = p.integer() {
		tag := p.tag(flags)
		w := wantOf(tag)
		add(tag, w, p.item(w))
	}
	w := wantOf("")
	add("", w, p.itemAfter(flags, w))
	return list
}

func (p *parser) attributes(w want) *object {
	return p.pairs(p.integer(), func(name string) want {
		return want{values: w.any() && slices.Contains(usedAttributes, name)}
	})
}

func (p *parser) alternative(w want) *object {
	class := p.item(everything).item(0)
	state := p.item(w)
	out := &object{kind: kindAlternative}
	if class != nil && w.any() && p.err == nil {
		out = expand(class.symbol, state)
	}
	out.attributes = p.attributes(w)
	return out
}

// value reads an item whose attributes come after its content.
func (p *parser) value(flags int, w want) *object {
	o := &object{kind: flags & 0xff, formal: flags&isFormal != 0}
	switch o.kind {
	case kindLogical, kindInteger:
		p.readNumbers(o, 4, w)
	case kindDouble:
		p.readNumbers(o, 8, w)
	case kindComplex:
		p.readNumbers(o, 16, nothing)
	case kindRaw:
		p.readNumbers(o, 1, nothing)
	case kindStrings:
		p.readStrings(o, w)
	case kindList, kindExpressions:
		p.readList(o, w)
	case kindString:
		p.stringAfter(flags)
		return o
	case kindSpecial, kindBuiltin:
		p.characters(p.integer())
	case kindPointer:
		p.shared = large.Append(p.shared, nil)
		p.skipItems(2)
	case kindWeakPointer:
		p.shared = large.Append(p.shared, nil)
	case kindBytecode:
		p.integer() // how many of its calls are repeated
		p.skipBytecode()
	case kindFormal:
	default:
		p.fail(fmt.Errorf("an object has the unknown type %d", o.kind))
	}
	if flags&hasAttributes != 0 {
		o.attributes = p.attributes(w)
	}
	return o
}

func (p *parser) readNumbers(o *object, size int, w want) {
	o.length = p.length()
	if w.values {
		o.numbers = p.numbers(o.length, size)
	} else {
		p.skip(o.length, size)
	}
}

// stringAfter gives one string's bytes, which last until the next read. NA has none.
func (p *parser) stringAfter(flags int) []byte {
	const missing = -1
	if flags&0xff != kindString {
		p.fail(errors.New("a string is not where it should be"))
	}
	if n := p.integer(); n != missing {
		return p.characters(n)
	}
	return nil
}

func (p *parser) readStrings(o *object, w want) {
	o.length = p.length()
	if w.values {
		o.codes = large.Make[int32](p.credible(o.length))[:0]
	}
	var dictionary data.Dictionary
	var key []byte // the mark of an encoding, and then the string: the same bytes may mean two things
	for i := 0; i < o.length && p.err == nil; i++ {
		flags := p.integer()
		raw := p.stringAfter(flags)
		if w.values {
			key = append(append(large.Grow(key[:0], 1+len(raw)), byte(flags&(isLatin1|isUTF8)>>8)), raw...)
			o.codes = large.Append(o.codes, dictionary.CodeBytes(key))
		}
	}
	o.levels = dictionary.Levels
	for i, level := range o.levels {
		switch mark, raw := int(level[0])<<8, level[1:]; mark {
		case isLatin1:
			o.levels[i] = labelled.Decode(charmap.Windows1252, raw)
		case isUTF8:
			o.levels[i] = p.decoder.UTF8(raw)
		default:
			o.levels[i] = p.decoder.Text(raw)
		}
	}
}

// readList keeps a data frame's columns, and the items of a list short enough to be the fields of a POSIXlt.
func (p *parser) readList(o *object, w want) {
	const mostFields = 12
	o.length = p.length()
	keep := w.column != nil || w.values && o.length <= mostFields
	for i := 0; i < o.length && p.err == nil; i++ {
		item := p.item(want{values: keep && (w.column == nil || w.column(i))})
		if keep {
			budget.Claim(objectSize)
			o.items = large.Append(o.items, item)
		}
	}
}

// skipBytecode passes over a compiled function: its instructions, and then its constants.
func (p *parser) skipBytecode() {
	defer p.leave()
	if !p.enter() {
		return
	}
	p.item(nothing)
	for left := p.integer(); left > 0 && p.err == nil; left-- {
		if kind := p.integer(); kind == kindBytecode {
			p.skipBytecode()
		} else {
			p.skipConstant(kind)
		}
	}
}

// skipConstant passes over a constant of bytecode, where calls have a form of their own.
func (p *parser) skipConstant(kind int) {
	defer p.leave()
	for going := p.enter(); going; going = p.err == nil {
		if kind == kindRepeated {
			p.integer() // its place among those that are repeated
			kind = p.integer()
		}
		switch kind {
		case kindRepeat:
			p.integer()
			return
		case kindPairWithAttributes, kindCallWithAttributes:
			p.skipItems(2) // the attributes and the tag
		case kindPair, kindCall:
			p.skipItems(1)
		default:
			p.item(nothing)
			return
		}
		p.skipConstant(p.integer())
		kind = p.integer()
	}
}
