package data

// originSize is the bytes that a row's origin takes.
const originSize = 8

// cellSize is the bytes that a column takes for each row.
func (c Column) cellSize() int64 {
	if c.Kind == Text {
		return 4
	}
	return 8
}

func rowSizeOf(columns []Column) (size int64) {
	for _, column := range columns {
		size += column.cellSize()
	}
	return size
}

// rowSize is the bytes in a row of the named columns, each as the first table with it has it, if that one is in memory.
func rowSize(tables []*Table, names []string) (size int64) {
	for _, name := range names {
		for _, t := range tables {
			if column, found := t.Lookup(name); found {
				if column.IsInMemory() {
					size += column.cellSize()
				}
				break
			}
		}
	}
	return size
}

// copiedSize is about the bytes of the columns that a join of these rows must copy.
func (m *Match) copiedSize(rows [2][]int32) (size int64) {
	for side, t := range m.tables {
		if len(rows[side]) == t.rows && isIdentity(rows[side]) {
			continue
		}
		for _, column := range t.columns {
			if !column.values.isBacked() {
				size += int64(len(rows[side])) * column.cellSize()
			}
		}
	}
	return size
}
