package xlsx

import (
	"refit/data"
	"refit/data/internal/sheet"
	"refit/internal/budget"
)

// Names returns the column names of a workbook's sheet.
func Names(file data.File, options data.ReadOptions) (_ []string, err error) {
	defer budget.Catch(&err)
	b, err := openBook(file)
	if err != nil {
		return nil, err
	}
	return sheet.Names(file, b, options)
}

// Read reads one sheet.
func Read(file data.File, options data.ReadOptions, log *data.Log) (_ *data.Table, err error) {
	defer budget.Catch(&err)
	b, err := openBook(file)
	if err != nil {
		return nil, err
	}
	table, err := sheet.Read(file, b, options, log)
	if err != nil {
		return nil, err
	}
	b.remarks.NoteClocks(log)
	b.remarks.WarnOfPlaceholders(log)
	return table, nil
}

func (b *book) Tabs() (tabs []sheet.Tab) {
	for _, s := range b.sheets {
		tabs = append(tabs, sheet.Tab{Name: s.Name, Hidden: s.State != "" && s.State != "visible"})
	}
	return tabs
}

func (b *book) Finish() error {
	if err := b.strings.finish(); err != nil {
		return damaged(b.file, err)
	}
	return nil
}
