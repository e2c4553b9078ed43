// Package rdata reads data frames from R's .rds and .RData files.
//
// It follows "Serialization Formats" in the manual R Internals; no Go library for them was found.
// Unpacking xz is left to ulikunitz/xz.
package rdata

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"refit/data"
	"refit/data/internal/labelled"
	"refit/internal/budget"
	"refit/internal/large"
	"refit/internal/text"
)

// open reads a file's header. A workspace, as save() writes it, has several objects with names.
func open(file data.File, options data.ReadOptions) (p *parser, isWorkspace bool, err error) {
	p = &parser{stream: newStream(file)}
	form := p.form()
	if len(form) == 4 && strings.HasPrefix(form, "RD") && (form[3] == '2' || form[3] == '3') {
		isWorkspace, form = true, p.form()
	}
	switch {
	case p.err != nil:
		return nil, false, p.damaged()
	case form == "X":
		p.order = binary.BigEndian
	case form == "B":
		p.order = binary.LittleEndian
	case form != "A":
		return nil, false, fmt.Errorf("%s does not start as an R data file does; in R, save the data frame with saveRDS", file.Name)
	}
	version, native := p.integer(), ""
	p.skip(2, 4) // the release of R that wrote it, and the oldest that can read it
	if version == 3 {
		native = string(p.characters(p.integer()))
	} else if version != 2 {
		p.fail(fmt.Errorf("its format has version %d, and refit reads 2 and 3", version))
	}
	if p.err != nil {
		return nil, false, p.damaged()
	}
	p.decoder, err = labelled.NewDecoder(native, options.Encoding)
	return p, isWorkspace, err
}

// form reads one of the short lines that start a file, or gives "" if there is none.
func (p *parser) form() string {
	const longest = len("RDA3\r\n")
	var line []byte
	for len(line) < longest && p.err == nil {
		line = append(line, p.take(1)...)
		if form, whole := strings.CutSuffix(string(line), "\n"); whole {
			return strings.TrimSuffix(form, "\r")
		}
	}
	return ""
}

// find reads up to the end of the chosen data frame, and keeps some of its columns.
func find(file data.File, options data.ReadOptions, column func(index int) bool) (*parser, *object, error) {
	p, isWorkspace, err := open(file, options)
	if err != nil {
		return nil, nil, err
	}
	if isWorkspace {
		frame, err := p.member(options.Member, want{column: column})
		return p, frame, err
	}
	if options.Member != "" {
		return nil, nil, fmt.Errorf(`%s holds a single object, which has no name; remove "member"`, file.Name)
	}
	switch frame := p.item(want{column: column}); {
	case p.err != nil:
		return nil, nil, p.damaged()
	case !isFrame(frame):
		return nil, nil, fmt.Errorf("%s holds %s, not a data frame; %s", file.Name, describe(frame), saveAFrame)
	default:
		return p, frame, nil
	}
}

const saveAFrame = "in R, pick out the table or convert it with as.data.frame, and save that with saveRDS"

// member finds a workspace's data frame of some name, or else its only one.
func (p *parser) member(chosen string, w want) (*object, error) {
	var frames, others []string
	var first *object
	flags := p.integer()
	for ; isPair(flags) && p.err == nil; flags = p.integer() {
		name := p.decoder.Text(p.tag(flags))
		keep := want{column: noColumn}
		if name == chosen || chosen == "" && first == nil {
			keep = w
		}
		switch item := p.item(keep); {
		case p.err != nil:
		case !isFrame(item) && name == chosen:
			return nil, fmt.Errorf("%q in %s is %s, not a data frame; %s", name, p.file.Name, describe(item), saveAFrame)
		case !isFrame(item):
			others = large.Append(others, fmt.Sprintf("%q (%s)", name, describe(item)))
		case name == chosen:
			return item, nil
		default:
			frames = large.Append(frames, name)
			if first == nil {
				first = item
			}
		}
	}
	if flags&0xff != kindNull {
		p.fail(errors.New("its list of objects is malformed"))
	}
	switch {
	case p.err != nil:
		return nil, p.damaged()
	case len(frames) == 0 && len(others) == 0:
		return nil, fmt.Errorf("%s holds nothing; in R, save the data frame with saveRDS", p.file.Name)
	case len(frames) == 0:
		return nil, fmt.Errorf("%s holds no data frame, only %s; %s", p.file.Name, text.List(text.Abridge(others, 5), "and"), saveAFrame)
	case chosen != "":
		return nil, fmt.Errorf("%s has no data frame %q; %s", p.file.Name, chosen, text.Suggest(chosen, "data frames", frames))
	case len(frames) > 1:
		for i, name := range frames {
			frames[i] = strconv.Quote(name)
		}
		return nil, fmt.Errorf(`%s holds %d data frames; set "member" to %s`, p.file.Name, len(frames), text.List(text.Abridge(frames, 30), "or"))
	}
	return first, nil
}

func noColumn(int) bool { return false }

func isFrame(o *object) bool { return o != nil && o.kind == kindList && o.inherits("data.frame") }

func describe(o *object) string {
	switch class := o.attribute("class").first(); {
	case o == nil:
		return "an object without data"
	case class != "":
		return fmt.Sprintf("an object of class %q", class)
	case o.attribute("dim") != nil:
		return "a matrix or an array"
	case o.kind == kindList, o.kind == kindPair:
		return "a list"
	case o.kind == kindFunction, o.kind == kindBuiltin, o.kind == kindSpecial:
		return "a function"
	case o.kind == kindEnvironment:
		return "an environment"
	case o.isNumeric(), o.isText(), o.kind == kindComplex, o.kind == kindRaw, o.kind == kindAlternative:
		return "a vector"
	}
	return "an object of another kind"
}

// Names returns the data frame's column names. They come after the values, which are passed over and not kept.
func Names(file data.File, options data.ReadOptions) (_ []string, err error) {
	defer budget.Catch(&err)
	_, found, err := find(file, options, noColumn)
	if err != nil {
		return nil, err
	}
	f := newFrame(found, &data.Log{})
	if f.rowNames != nil {
		return slices.Insert(f.names, 0, f.rowNamesTitle), nil
	}
	return f.names, nil
}

// Read reads the data frame. To keep only some columns it goes through the file twice, first for their names.
func Read(file data.File, options data.ReadOptions, log *data.Log) (_ *data.Table, err error) {
	defer budget.Catch(&err)
	wanted := func(int) bool { return true }
	if options.Columns != nil {
		_, outline, err := find(file, options, noColumn)
		if err != nil {
			return nil, err
		}
		names := newFrame(outline, &data.Log{}).names
		wanted = func(j int) bool { return j < len(names) && options.Wants(names[j]) }
	}
	p, found, err := find(file, options, wanted)
	if err != nil {
		return nil, err
	}
	p.verify()
	if p.err != nil {
		return nil, p.damaged()
	}
	f := newFrame(found, log)
	f.source, f.savedAsText = file.Source("row"), p.order == nil
	table, err := f.table(options)
	if err != nil {
		p.fail(err)
		return nil, p.damaged()
	}
	p.decoder.NoteGuess(log)
	return table, nil
}
