package files

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"refit/data"
	"refit/internal/atomicfile"
	"refit/internal/blob"
	"refit/internal/budget"
	"refit/internal/text"
)

// An opened is a data file of a known format.
type opened struct {
	*format
	file    data.File
	options data.ReadOptions
	// container is nil unless the file is inside another.
	container *container
}

func with[T any](path, name string, options data.ReadOptions, use func(opened) (T, error)) (none T, err error) {
	handle, err := os.Open(path)
	if err != nil {
		return none, fmt.Errorf("cannot open %s: %w", name, atomicfile.Cause(err))
	}
	defer handle.Close()
	info, err := handle.Stat()
	if err != nil {
		return none, fmt.Errorf("cannot open %s: %w", name, atomicfile.Cause(err))
	}
	defer func() {
		if shortage, short := errors.AsType[*budget.Shortage](err); short {
			err = fmt.Errorf(`reading %s %w; name fewer "columns", split the file, or allow refit more memory`, name, shortage)
		}
	}()
	defer blob.Catch(&err)
	o, err := open(data.File{SectionReader: io.NewSectionReader(handle, 0, info.Size()), Name: name}, options)
	if err != nil {
		return none, err
	}
	result, err := use(o)
	if o.container != nil { // its damage explains whatever else went wrong
		err = cmp.Or(o.container.damage(), err)
	}
	return result, err
}

func open(file data.File, options data.ReadOptions) (o opened, err error) {
	o = opened{file: file, options: options}
	if o.container, err = openContainer(file, options); err != nil {
		return o, err
	}
	if o.container != nil {
		o.file = o.container.File
		if o.container.member != "" {
			o.options.Member = ""
		}
	}
	if o.format, err = detect(o.file); err != nil {
		return o, err
	}
	for _, option := range given(o.options) {
		if !slices.Contains(o.format.options, option) {
			return o, fmt.Errorf("%q does not apply to %s, whose format is %s; remove it", option, o.file.Name, o.name)
		}
	}
	return o, nil
}

// given lists the options that are set, of those that only some formats take.
func given(o data.ReadOptions) (keys []string) {
	for key, isSet := range map[string]bool{
		"sheet": o.Sheet != "", "delimiter": o.Delimiter != "", "decimal": o.Decimal != "", "encoding": o.Encoding != "",
		"skip": o.Skip != nil, "dates": o.Dates != "", "header_rows": o.HeaderRows != nil, "skip_after": o.SkipAfter != nil,
		"range": o.Range != "", "positions": o.Positions != nil, "quote": o.NoQuotes, "member": o.Member != "",
	} {
		if isSet {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	return keys
}

// Names returns the column names of the file at path, which messages call name.
func Names(path, name string, options data.ReadOptions) ([]string, error) {
	return with(path, name, options, func(o opened) ([]string, error) {
		own, err := o.ownNames()
		if options.Names == nil || o.isLaidOut() {
			return own, err
		}
		return options.Names, err
	})
}

// isLaidOut reports whether the format's reader finds the header, and so deals with "names" and "rows" itself.
func (f *format) isLaidOut() bool { return slices.Contains(f.options, "header_rows") }

// ownNames gives the names that the format's reader does, and checks that any others are as many.
func (o opened) ownNames() ([]string, error) {
	own, err := o.names(o.file, o.options)
	if err == nil && o.options.Names != nil && !o.isLaidOut() && len(own) != len(o.options.Names) {
		return nil, fmt.Errorf(`"names" has %d, but %s has %s; name each, or use "rename" in a clean stage`,
			len(o.options.Names), o.file.Name, text.Count(len(own), "column"))
	}
	return own, err
}

// Read reads the file at path, which messages call name.
func Read(path, name string, options data.ReadOptions, log *data.Log) (*data.Table, error) {
	if options.Shelf != nil && (options.NA != nil || options.Names != nil || options.Rows != nil) {
		options.Shelf.Skip = nil // the values are needed again below, or go by other names
	}
	return with(path, name, options, func(o opened) (*data.Table, error) {
		if o.container != nil {
			if err := o.container.unpack(options.Shelf); err != nil {
				return nil, err
			}
			if len(o.container.others) > 0 && options.Member == "" {
				log.Note(`of the files in the zip, {1} is read; set "member" to choose another: {2}`,
					o.container.member, text.Abridge(o.container.others, 5))
			}
		}
		table, err := o.readNamed(log)
		if err != nil {
			return nil, err
		}
		if limit := options.Rows; limit != nil && table.Rows() > *limit {
			table = table.Take(data.Where(*limit, func(int) bool { return true }))
		}
		if o.container != nil {
			table = table.Identified("\x00" + o.container.member)
		}
		table, err = finish(table, options, log)
		if err == nil && o.typesDates() {
			warnOfCodedMoments(table, options, log)
		}
		return table, err
	})
}

// readNamed reads the table, and gives it the options' names if its reader has not.
func (o opened) readNamed(log *data.Log) (*data.Table, error) {
	names := o.options.Names
	if names == nil || o.isLaidOut() {
		return o.read(o.file, o.options, log)
	}
	own, err := o.ownNames()
	if err != nil {
		return nil, err
	}
	inner := o.options
	inner.Columns, inner.Types = nil, nil // finish converts the types
	for j, name := range names {
		if o.options.Wants(name) {
			inner.Columns = append(inner.Columns, own[j])
		}
	}
	table, err := o.read(o.file, inner, log)
	if err != nil {
		return nil, err
	}
	columns := slices.Clone(table.Columns())
	for j, column := range columns {
		columns[j].Name = names[slices.Index(own, column.Name)]
	}
	return table.WithColumns(columns), nil
}
