package csv

import (
	"refit/data"
	"refit/data/internal/cells"
	"refit/internal/large"
)

// chooseMark settles the decimal mark that plain numbers are tried with.
func (r *reader) chooseMark(options data.ReadOptions) {
	var marks cells.Marks
	for _, row := range r.sample {
		for _, cell := range row {
			marks.Add(cell)
		}
	}
	r.mark = '.'
	if r.delimiter != ',' && (options.Decimal == "," || options.Decimal == "" && marks.Sole() == ",") {
		r.mark = ','
	}
}

// isPlain guesses from a column's first cells whether it holds plain numbers.
func (r *reader) isPlain(name string, sample []string, options data.ReadOptions) bool {
	kind, declared := options.Types[name]
	if declared && kind != data.Number || options.Decimal != "" && options.Decimal[0] != r.mark {
		return false
	}
	for _, cell := range sample {
		if _, end, _ := scanNumber([]byte(cell), 0, r.mark); end != len(cell) && !cells.IsMissingNumber([]byte(cell)) {
			return false
		}
	}
	return true
}

// rereadIrregular gathers as text the numeric columns that held something
// else, or whose decimal mark is in doubt.
func (r *reader) rereadIrregular(interpreter *cells.Reader) error {
	evidence, irregular := make([]markEvidence, len(r.columns)), make([]bool, len(r.columns))
	anyText, proved := false, false
	for j, column := range r.columns {
		for _, c := range r.chunks {
			evidence[j] |= c.fields[j].evidence
			irregular[j] = irregular[j] || c.fields[j].irregular
		}
		anyText = anyText || irregular[j] || column.codes != nil
		proved = proved || !irregular[j] && evidence[j]&provedMark != 0
	}
	interpreter.Marks = cells.Marks{Point: proved && r.mark == '.', Comma: proved && r.mark == ','}
	if proved && r.mark == ',' && interpreter.Options.Decimal == "" {
		interpreter.NoteDecimalComma()
	}
	trusted := proved || interpreter.Options.Decimal != "" || r.mark == '.' && !interpreter.DoubtPoint && (!anyText || r.delimiter == ',')
	again := false
	for j := range r.columns {
		column := &r.columns[j]
		if column.read = column.codes != nil; irregular[j] || evidence[j] == sawMark && !trusted {
			column.floats, column.codes, again = nil, large.Make[int32](r.room), true
		}
	}
	if !again {
		return nil
	}
	return r.pass()
}
