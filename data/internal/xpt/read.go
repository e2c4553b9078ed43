package xpt

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"refit/data"
	"refit/data/internal/sasvar"
	"refit/internal/budget"
	"refit/internal/large"
	"refit/internal/text"
)

func open(file data.File, options data.ReadOptions) (*member, sasvar.Layout, error) {
	members, err := listMembers(file)
	if err != nil {
		return nil, sasvar.Layout{}, err
	}
	m, err := choose(file, members, options.Member)
	if err != nil {
		return nil, sasvar.Layout{}, err
	}
	layout := sasvar.Layout{Variables: m.variables, RowWidth: m.rowWidth, Floats: ibm{}}
	if err := layout.Check(); err != nil {
		return nil, layout, damaged(file, err)
	}
	layout.Text, err = sasvar.NewDecoder(nil, options)
	return m, layout, err
}

// choose ignores letter case, as SAS does.
func choose(file data.File, members []*member, wanted string) (*member, error) {
	var names []string
	var matches []*member
	for _, m := range members {
		names = append(names, m.name)
		if wanted == "" || strings.EqualFold(m.name, wanted) {
			matches = append(matches, m)
		}
	}
	listed := text.List(text.Abridge(names, 30), "and")
	switch {
	case len(matches) == 1:
		return matches[0], nil
	case wanted == "":
		return nil, fmt.Errorf(`%s holds %d data sets, %s; choose one with "member"`, file.Name, len(names), listed)
	case len(matches) == 0:
		return nil, fmt.Errorf("%s has no member %q; %s", file.Name, wanted, text.Suggest(wanted, "members", names))
	}
	return nil, fmt.Errorf("%s has %d members named %q; export each to a file of its own", file.Name, len(matches), wanted)
}

// Names returns the variable names of the file's data set, or of the one that the options name.
func Names(file data.File, options data.ReadOptions) (_ []string, err error) {
	defer budget.Catch(&err)
	_, layout, err := open(file, options)
	if err != nil {
		return nil, err
	}
	return layout.Names(&data.Log{}), nil
}

// Read reads the file's data set, or the one that the options name.
func Read(file data.File, options data.ReadOptions, log *data.Log) (_ *data.Table, err error) {
	defer budget.Catch(&err)
	m, layout, err := open(file, options)
	if err != nil {
		return nil, err
	}
	rows, err := m.countRows(file, log)
	if err != nil {
		return nil, damaged(file, err)
	}
	if rows > data.MaxRows {
		return nil, fmt.Errorf("%s has %d rows, and a table holds at most %d; split the file", file.Name, rows, data.MaxRows)
	}
	builder := sasvar.NewBuilder(layout, int(rows), options, log)
	batch := min(builder.Rows, 1+(1<<18)/max(1, m.rowWidth))
	buffer := large.Make[byte](batch * m.rowWidth)
	for from := 0; from < builder.Rows; from += batch {
		raw := buffer[:min(batch, builder.Rows-from)*m.rowWidth]
		if _, err := file.ReadAt(raw, m.start+int64(from)*int64(m.rowWidth)); err != nil {
			return nil, damaged(file, err)
		}
		builder.Add(raw)
	}
	return builder.Table(file), nil
}

// countRows tells rows from the blanks that fill the last record. Blanks are no number that anyone stored,
// so there is doubt only if every column is text and the file does not state its rows.
func (m *member) countRows(file data.File, log *data.Log) (int64, error) {
	size, width := m.end-m.start, int64(m.rowWidth)
	if size == 0 && m.statedRows == 0 {
		return 0, nil
	}
	if width == 0 {
		return 0, errors.New("it has rows but no variables")
	}
	hasNumbers := slices.ContainsFunc(m.variables, func(v sasvar.Variable) bool { return v.Numeric })
	longestPadding := int64(recordSize - 1)
	if hasNumbers {
		longestPadding = blockSize // so that spare blank records do not become rows
	}
	tail := large.Make[byte](int(min(size, longestPadding)))
	if _, err := file.ReadAt(tail, m.end-int64(len(tail))); err != nil && len(tail) > 0 {
		return 0, err
	}
	padding := int64(len(tail) - len(bytes.TrimRight(tail, " ")))
	most, fewest := size/width, (size-padding+width-1)/width
	if fewest > most || size%width >= recordSize {
		return 0, fmt.Errorf("it ends inside observation %d", most+1)
	}
	if stated := int64(m.statedRows); stated != 0 {
		if stated < fewest || stated > most {
			return 0, fmt.Errorf("it should have %d rows, and holds %d", stated, fewest)
		}
		return stated, nil
	}
	if fewest < most && !hasNumbers {
		log.Note("the blanks that end the file are read as padding, though they could be up to {1} {1|row|rows} of empty text", int(most-fewest))
	}
	return fewest, nil
}
