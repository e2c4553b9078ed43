package csv

import (
	"slices"

	"refit/data"
	"refit/data/internal/cells"
)

// chooseMark settles the decimal mark that plain numbers are tried with.
func (r *reader) chooseMark(options data.ReadOptions) {
	var marks cells.Marks
	for _, row := range r.sample {
		for _, cell := range row {
			marks.Add(cell)
		}
	}
	r.marks = runMarks{r.delimiter, '.'}
	if r.delimiter != ',' && (options.Decimal == "," || options.Decimal == "" && marks.Sole() == ",") {
		r.marks.decimal = ','
	}
}

// isPlain guesses from a column's first cells whether it holds plain numbers.
func (r *reader) isPlain(name string, sample []string, options data.ReadOptions) bool {
	kind, declared := options.Types[name]
	if declared && kind != data.Number || options.Decimal != "" && options.Decimal[0] != r.marks.decimal {
		return false
	}
	for _, cell := range sample {
		if _, end, _ := scanNumber([]byte(cell), 0, r.marks.decimal); end != len(cell) && !cells.IsMissingNumber([]byte(cell)) {
			return false
		}
	}
	return declared || !cells.NeedsCare(name, sample)
}

// rereadIrregular gathers as text the numeric columns that held something
// else, or whose meaning is in doubt.
func (r *reader) rereadIrregular(interpreter *cells.Reader) error {
	evidence, reread := make([]markEvidence, len(r.columns)), make([]bool, len(r.columns))
	proved := false
	for j, column := range r.columns {
		for _, c := range r.chunks {
			evidence[j] |= c.fields[j].evidence
			reread[j] = reread[j] || c.fields[j].irregular
		}
		reread[j] = reread[j] || evidence[j].mayBeSections()
		proved = proved || !reread[j] && evidence[j]&provedMark != 0
		r.columns[j].read = column.form == asCodes
	}
	doubted := !proved && slices.ContainsFunc(evidence, markEvidence.isAmbiguous) && r.doubtsMark(interpreter, reread)
	interpreter.PlainMark = string(rune(r.marks.decimal))
	again := false
	for j, column := range r.columns {
		switch {
		case reread[j] || doubted && evidence[j].isAmbiguous():
			r.columns[j].form = asCodes
			r.columns[j].makeRoom(r.room)
			again = true
		case proved && evidence[j] != 0:
			interpreter.Plain = append(interpreter.Plain, column.name)
		}
	}
	if !again {
		return nil
	}
	for j, column := range r.columns {
		r.columns[j].read = column.read || column.form == asFloats
	}
	return r.pass()
}

// doubtsMark reports whether the file's other cells may show that the mark in 1.234 separates thousands.
func (r *reader) doubtsMark(interpreter *cells.Reader, reread []bool) bool {
	if interpreter.Options.Decimal != "" {
		return false
	}
	if r.marks.decimal == ',' || interpreter.DoubtPoint || slices.Contains(reread, true) {
		return true
	}
	for _, c := range r.chunks {
		if slices.ContainsFunc(c.fields, func(field chunkField) bool { return field.provesComma }) {
			return true
		}
	}
	return false
}
