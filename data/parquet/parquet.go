// Package parquet reads and writes Parquet files.
//
// It uses Arrow v15's low-level column readers, because pqarrow can return no
// rows without an error and can panic where no caller can recover.
package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v15/parquet/metadata"
	"github.com/apache/arrow/go/v15/parquet/schema"

	"refit/data"
	"refit/data/internal/arrowconv"
	"refit/internal/blob"
	"refit/internal/budget"
	"refit/internal/large"
	"refit/internal/parallel"
)

const format = "Parquet"

func footer(file data.File) (_ *metadata.FileMetaData, err error) {
	defer arrowconv.Guard(file, format, &err)
	tail := make([]byte, 8)
	_, _ = file.ReadAt(tail, file.Size()-8) // a short file matches nothing
	size := int64(binary.LittleEndian.Uint32(tail))
	if string(tail[4:]) == "PARE" {
		return nil, fmt.Errorf("%s is encrypted; export it without encryption", file.Name)
	}
	if string(tail[4:]) != "PAR1" || size > file.Size()-12 {
		return nil, arrowconv.Damaged(file, format, errors.New("its end is missing"))
	}
	raw := large.Make[byte](int(size))
	if _, err = file.ReadAt(raw, file.Size()-8-size); err == nil {
		err = maskNewTypes(raw)
	}
	if err != nil {
		return nil, arrowconv.Damaged(file, format, err)
	}
	budget.Require(16 * size) // as Arrow's structs
	meta, err := metadata.NewFileMetaData(raw, nil)
	if err != nil {
		return nil, arrowconv.Damaged(file, format, err)
	}
	var rows int64
	for i := range meta.RowGroups {
		rows += max(0, meta.RowGroup(i).NumRows())
	}
	if rows != meta.NumRows {
		return nil, arrowconv.Damaged(file, format, errors.New("its row counts disagree"))
	}
	return meta, nil
}

// maskNewTypes relabels as BSON, which is unsupported too, the logical types
// newer than Arrow v15: one of them would make it refuse the whole file.
func maskNewTypes(raw []byte) error {
	const schemaField, logicalTypeField, bson, newestKnown = 2, 10, 13, 15
	walker := thriftWalker{raw: raw, visit: func(path []int, _ int64, header int) {
		if len(path) != 3 || path[0] != schemaField || path[1] != logicalTypeField || path[2] <= newestKnown {
			return
		}
		// Such an id follows the field's tag as a varint, whose length must stay the same.
		_, length := binary.Uvarint(raw[header+1:])
		id := raw[header+1 : header+1+length]
		for i := range id {
			id[i] &= 0x80
		}
		id[0] |= bson << 1
	}}
	walker.structure(0)
	return walker.err
}

func fieldNames(root *schema.GroupNode, log *data.Log) []string {
	names := make([]string, root.NumFields())
	for j := range names {
		names[j] = root.Field(j).Name()
	}
	return data.TidyNames(names, log)
}

// Names returns the file's column names.
func Names(file data.File, _ data.ReadOptions) ([]string, error) {
	meta, err := footer(file)
	if err != nil {
		return nil, err
	}
	names := fieldNames(meta.Schema.Root(), &data.Log{})
	if index := namedIndex(meta, names); index.Fits(int(meta.NumRows)) {
		names = append(names, index.Name)
	}
	return names, nil
}

func namedIndex(meta *metadata.FileMetaData, names []string) *arrowconv.RangeIndex {
	pandas := meta.KeyValueMetadata().FindValue(arrowconv.PandasKey)
	if pandas == nil {
		return nil
	}
	return arrowconv.NamedIndex(*pandas, names)
}

// Read reads the whole file.
func Read(file data.File, options data.ReadOptions, log *data.Log) (_ *data.Table, err error) {
	defer blob.Catch(&err)
	meta, err := footer(file)
	if err != nil {
		return nil, err
	}
	root, rows := meta.Schema.Root(), int(meta.NumRows)
	names := fieldNames(root, log)
	wanted := data.Where(len(names), func(j int) bool { return options.Wants(names[j]) })
	if rows > data.MaxRows {
		return nil, fmt.Errorf("%s has %d rows, and the limit is %d; split it", file.Name, rows, data.MaxRows)
	}
	isShelved, atOnce := place(root, names, wanted, rows, options.Shelf)
	leaves := make([]schema.Node, meta.Schema.NumColumns())
	for leaf := range leaves {
		leaves[leaf] = meta.Schema.Column(leaf).SchemaNode()
	}
	columns := make([]data.Column, len(wanted))
	read := func(i int) (err error) {
		defer arrowconv.Guard(file, format, &err)
		name, leaf := names[wanted[i]], slices.Index(leaves, root.Field(int(wanted[i])))
		if leaf < 0 || meta.Schema.Column(leaf).MaxRepetitionLevel() > 0 {
			columns[i] = data.NewUnsupported(name, rows, "lists or nested records")
		} else if columns[i], err = (leafReader{file, meta, leaf, name}).read(); err != nil {
			return arrowconv.Damaged(file, format, fmt.Errorf("in column %q, %w", name, err))
		}
		columns[i].Name = name
		return nil
	}
	err = parallel.TryAtMost(atOnce, len(wanted), func(i int) error {
		err := read(i)
		if err == nil && isShelved[i] {
			columns[i] = options.Shelf.PutOrSkip(i, columns[i])
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	table := data.NewTable(rows, columns...).From(file.Source("row"))
	arrowconv.BlankInfiniteMoments(table, log)
	return namedIndex(meta, names).Restore(table, options, log), nil
}
