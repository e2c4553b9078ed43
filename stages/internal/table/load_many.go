package table

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math"
	"net/url"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"

	"refit/data"
	"refit/data/files"
	"refit/internal/large"
	"refit/internal/syspath"
	"refit/internal/text"
	"refit/pipeline"
	"refit/stages/internal/page"
)

// A part is one of the files that a Load reads.
type part struct {
	pipeline.File
	// name is its path from the folder where the pattern starts to vary.
	name string
	// columns are its own, and folders those that its path gives, as in year=2020/.
	columns []string
	folders pipeline.Map[string]
}

// A LoadedFile is one of several files that a Load has read.
type LoadedFile struct {
	File   string `json:"file"`
	Rows   int    `json:"rows"`
	SHA256 string `json:"sha256"`
}

// findParts declares the file that the path names, or those that it stands for.
func (l *Load) findParts(p *pipeline.Planner) bool {
	matches, isMany := p.Matches(l.Path)
	if !isMany {
		file, found := p.Reads(l.Path)
		l.parts = []part{{File: file, name: path.Base(file.Name)}}
		return found
	}
	if len(matches) == 0 {
		p.Errorf(l.Path.At, "no file matches %s", l.Path.Value).
			WithHint("a path is relative to the file that names it; * stands for any characters within a name, and ? for one")
		return false
	}
	if written := strings.ReplaceAll(l.Path.Value, `\`, "/"); path.Ext(written) == "" || strings.HasSuffix(written, "*") {
		matches = files.Tables(matches)
	}
	l.Matched = matches
	fixed := l.fixedFolders()
	for _, match := range matches {
		file, found := p.Reads(pipeline.Text{Value: match, At: l.Path.At})
		if !found {
			return false
		}
		names := strings.Split(match, "/")
		names = names[min(fixed, len(names)-1):]
		l.parts = append(l.parts, part{File: file, name: path.Join(names...), folders: partitions(names[:len(names)-1])})
	}
	return true
}

// fixedFolders counts the names at the start of the path that hold no pattern.
func (l *Load) fixedFolders() int {
	names := strings.Split(strings.TrimRight(strings.ReplaceAll(l.Path.Value, `\`, "/"), "/"), "/")
	if at := slices.IndexFunc(names, syspath.IsPattern); at >= 0 {
		return at
	}
	return len(names)
}

// partitions reads folders named as Hive, Spark, Arrow and DuckDB name them.
func partitions(folders []string) (values pipeline.Map[string]) {
	unescape := func(s string) string {
		plain, _ := url.PathUnescape(s) // a stray % is no escape
		return cmp.Or(plain, s)
	}
	for _, folder := range folders {
		if column, value, isPartition := strings.Cut(folder, "="); isPartition && column != "" {
			if value == "__HIVE_DEFAULT_PARTITION__" || value == "NULL" {
				value = ""
			}
			values.Add(unescape(column), unescape(value))
		}
	}
	return values
}

// readParts puts the files end to end, matching columns by name.
func (l *Load) readParts(ctx *pipeline.Context) (*data.Table, []int, error) {
	tables, logs := make([]*data.Table, len(l.parts)), make([]data.Log, len(l.parts))
	defer l.gather(ctx, logs)
	shelf := ctx.Shelf()
	if len(l.parts) > 1 {
		shelf.Skip = nil // every column is needed to put the files together
	}
	for i, part := range l.parts {
		options := l.optionsFor(part)
		options.Shelf = shelf
		table, err := files.Read(part.Path, part.Shown(), options, &logs[i])
		if err = cmp.Or(ctx.Err(), err); err != nil {
			return nil, nil, err
		}
		tables[i] = table.Identified(ctx.FileID(part.File))
	}
	if err := l.addPathColumns(tables); err != nil {
		return nil, nil, err
	}
	rows := page.Each(tables, (*data.Table).Rows)
	if len(tables) == 1 {
		return tables[0], rows, nil
	}
	whole, err := data.Append(tables)
	if err != nil {
		return nil, nil, fmt.Errorf(`%w%s; give it one under "types"`, err, l.firstDisagreement(tables))
	}
	refs := page.Each(l.parts, func(p part) pipeline.Ref { return pipeline.Ref{Name: p.name, At: l.Path.At} })
	for i, table := range tables {
		own := table.Names()
		if lacking := slices.DeleteFunc(whole.Names(), func(name string) bool { return slices.Contains(own, name) }); len(lacking) > 0 {
			ctx.Warn("{1} lacks some columns, which are missing in its rows: {2}", refs[i].Name, lacking)
		}
	}
	if refusal := checkLabels(refs, tables, whole.Names()); refusal != nil {
		refusal.Hint = `load those files apart, and put them together with "append"; then, ` + refusal.Hint
		return nil, nil, refusal
	}
	return whole, rows, nil
}

// firstDisagreement names two files that give a column different kinds.
func (l *Load) firstDisagreement(tables []*data.Table) string {
	firstWith := map[string]int{}
	for i, table := range tables {
		for _, column := range table.Columns() {
			at, isSeen := firstWith[column.Name]
			if !isSeen && !column.IsEmpty() {
				firstWith[column.Name] = i
			} else if other, _ := tables[at].Lookup(column.Name); isSeen && !column.IsEmpty() && other.Kind != column.Kind {
				return fmt.Sprintf(" (%q is %s in %s, and %s in %s)", column.Name, other.Kind, l.parts[at].name, column.Kind, l.parts[i].name)
			}
		}
	}
	return ""
}

// gather passes on what the files' readers said: once, and with the files' names unless it holds for all.
func (l *Load) gather(ctx *pipeline.Context, logs []data.Log) {
	merge := func(of func(data.Log) []text.Message) (merged []text.Message) {
		sayers := map[string][]string{}
		for i, log := range logs {
			for _, message := range of(log) {
				if sayers[message.String()] == nil {
					merged = append(merged, message)
				}
				sayers[message.String()] = append(sayers[message.String()], l.parts[i].name)
			}
		}
		for i, message := range merged {
			if names := sayers[message.String()]; len(names) < len(logs) {
				merged[i] = text.Say("{1}: {2}", text.Abridge(names, 3), message)
			}
		}
		return merged
	}
	ctx.Notes = append(ctx.Notes, merge(func(log data.Log) []text.Message { return log.Notes })...)
	ctx.WarnAll(merge(func(log data.Log) []text.Message { return log.Warnings }))
}

// addPathColumns gives each table the columns that its folders name, and the one that names its file.
func (l *Load) addPathColumns(tables []*data.Table) error {
	var names []string
	for _, part := range l.parts {
		names = append(names, slices.DeleteFunc(part.folders.Keys(), func(name string) bool { return slices.Contains(names, name) })...)
	}
	byPart := page.Each(names, func(name string) data.Column {
		written := page.Each(l.parts, func(p part) string { value, _ := p.folders.Get(name); return value })
		return partitionColumn(name, written, l.options.Types[name])
	})
	for _, column := range byPart {
		if kind, isSet := l.options.Types[column.Name]; isSet && kind != column.Kind {
			return fmt.Errorf(`the folders' names do not all give %q a %s; remove it from "types"`, column.Name, kind)
		}
	}
	if l.From.Value != "" {
		byPart = append(byPart, data.NewStrings(l.From.Value, page.Each(l.parts, func(p part) string { return p.name })))
	}
	for i, part := range l.parts {
		for _, column := range byPart {
			if !slices.Contains(part.columns, column.Name) && (l.options.Wants(column.Name) || column.Name == l.From.Value) {
				tables[i] = tables[i].With(column.Take([]int32{int32(i)}).Take(large.Make[int32](tables[i].Rows())))
			}
		}
	}
	return nil
}

// partitionColumn has a row for each file. It is text unless another kind keeps every value's spelling, or is asked for.
func partitionColumn(name string, written []string, asked data.Kind) data.Column {
	for _, kind := range []data.Kind{data.Number, data.Date, data.Bool} {
		values, fits := make([]float64, len(written)), asked == "" || asked == kind
		for i, spelling := range written {
			values[i] = parseAs(kind, spelling)
			isKept := !math.IsNaN(values[i]) && (asked == kind || kind.Format(values[i]) == spelling)
			fits = fits && (spelling == "" || isKept)
		}
		if fits {
			return data.NewColumn(name, kind, values)
		}
	}
	return data.NewStrings(name, written)
}

// parseAs gives NaN for what is not of the kind.
func parseAs(kind data.Kind, spelling string) float64 {
	if day, err := time.Parse(time.DateOnly, spelling); kind == data.Date && err == nil {
		return float64(day.Unix() / data.SecondsPerDay)
	}
	if x, err := strconv.ParseFloat(spelling, 64); kind == data.Number && err == nil && !math.IsInf(x, 0) {
		return x
	}
	if at := slices.Index([]string{"false", "true"}, spelling); kind == data.Bool && at >= 0 {
		return float64(at)
	}
	return math.NaN()
}

// jointHash stands for several files: it is the hash of theirs, each on a line.
func jointHash(hashes []string) string {
	sum := sha256.Sum256([]byte(strings.Join(hashes, "\n") + "\n"))
	return hex.EncodeToString(sum[:])
}
