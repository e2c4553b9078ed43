// Package xls reads the binary workbooks of Excel 2 to 2003 (BIFF2 to BIFF8), as [MS-XLS] and
// OpenOffice's "Microsoft Excel File Format" describe them.
//
// The container is read by mscfb, which excelize needs anyway. The records are read here: excelize does not
// read them, and a reader must give stored values with their formats, within the memory allowed.
package xls

import (
	"fmt"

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
	b.latest.remarks.NoteClocks(log)
	if !b.latest.remarks.AnyCalculated() { // the format has no reliable mark of formulas left uncalculated
		b.latest.remarks.WarnOfPlaceholders(log)
	}
	if b.guessedCodePage {
		log.Warn("the workbook names no code page that refit knows, so its text is read as Windows-1252; if letters look wrong, save it as .xlsx")
	}
	return table, nil
}

func damaged(file data.File, cause error) error {
	return fmt.Errorf("%s cannot be read as an Excel workbook: %w. It may be damaged or cut short; download it again, or open it in Excel and save it as .xlsx", file.Name, cause)
}

func locked(file data.File) error {
	return fmt.Errorf("%s is encrypted with a password; open it in Excel, remove the password and any protection, and save it as .xlsx", file.Name)
}
