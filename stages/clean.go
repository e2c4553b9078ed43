package stages

import (
	"math"
	"slices"
	"strings"

	"refit/data"
	"refit/data/expr"
	"refit/pipeline"
)

type clean struct {
	Table     pipeline.Ref                                 `json:"clean" spec:"required" needs:"table" doc:"The table."`
	Rename    pipeline.Map[pipeline.Text]                  `json:"rename,omitzero" doc:"New names, as {old: new}."`
	Missing   pipeline.Map[[]pipeline.Literal]             `json:"missing,omitzero" doc:"Codes that mean missing, as {column: [codes]}."`
	Recode    pipeline.Map[pipeline.Map[pipeline.Literal]] `json:"recode,omitzero" doc:"New values, as {column: {from: to}}. Other values stay; null makes a value missing."`
	Derive    pipeline.Map[expression]                     `json:"derive,omitzero" doc:"New or replaced columns, as {column: expression}, computed in order."`
	Winsorize pipeline.Map[[]float64]                      `json:"winsorize,omitzero" range:"[0,1]" doc:"Pulls extreme values in to quantiles, as {column: 0.01} for both tails or {column: [0.01, 0.99]}."`
	Select    []pipeline.Text                              `json:"select,omitzero" doc:"Keep only these columns, in this order."`
	Drop      []pipeline.Text                              `json:"drop,omitzero" doc:"Remove these columns."`
	Sort      []pipeline.Text                              `json:"sort,omitzero" doc:"Sort the rows by these columns; -name sorts downwards. Missing values come last."`
	Assert    pipeline.Map[expression]                     `json:"assert,omitzero" doc:"Conditions that every row must meet, as {label: expression}. A missing condition fails too."`
	Order     []string                                     `json:"order" spec:"-"`
}

// A cleaningStep is one key of clean.
type cleaningStep struct {
	plan func(*pipeline.Planner, *pipeline.Shape)
	run  func(*calculator, *data.Table) (*data.Table, error)
}

func (c *clean) steps() map[string]cleaningStep {
	return map[string]cleaningStep{
		"rename":    {c.planRename, c.rename},
		"missing":   {planKeys(c.Missing), c.missing},
		"recode":    {planKeys(c.Recode), c.recode},
		"derive":    {derivations(c.Derive).plan, derivations(c.Derive).run},
		"winsorize": {c.planWinsorize, c.winsorize},
		"select":    {c.planSelect, c.selectColumns},
		"drop":      {c.planDrop, c.drop},
		"sort":      {c.planSort, c.sort},
		"assert":    {c.planAssert, c.assert},
	}
}

func (c *clean) Plan(p *pipeline.Planner) pipeline.Shape {
	shape, steps := p.Table(c.Table), c.steps()
	for _, key := range p.Keys() {
		if step, isStep := steps[key]; isStep {
			c.Order = append(c.Order, key)
			step.plan(p, &shape)
			// A column that could not be declared must not be missed later.
			shape.Unknown = shape.Unknown || !p.Complete(key)
		}
	}
	return shape
}

func (c *clean) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	table, err := ctx.Table(c.Table)
	if err != nil {
		return pipeline.Output{}, err
	}
	steps, calc := c.steps(), &calculator{ctx: ctx}
	for _, key := range c.Order {
		if table, err = steps[key].run(calc, table); err != nil {
			return pipeline.Output{}, err
		}
	}
	return tableOutput(table), nil
}

func planKeys[T any](byColumn pipeline.Map[T]) func(*pipeline.Planner, *pipeline.Shape) {
	return func(p *pipeline.Planner, shape *pipeline.Shape) {
		for _, entry := range byColumn {
			p.Column(*shape, entry.Name())
		}
	}
}

func (c *clean) renamed(name string) string {
	if renamed, found := c.Rename.Get(name); found {
		return renamed.Value
	}
	return name
}

func (c *clean) planRename(p *pipeline.Planner, shape *pipeline.Shape) {
	old := *shape
	shape.Columns = nil
	for _, name := range old.Columns {
		shape.Columns = append(shape.Columns, c.renamed(name))
	}
	for _, entry := range c.Rename {
		if !p.Column(old, entry.Name()) {
			shape.Columns = append(shape.Columns, entry.Value.Value)
		} else if first := slices.Index(shape.Columns, entry.Value.Value); slices.Contains(shape.Columns[first+1:], entry.Value.Value) {
			p.Errorf(entry.Value.At, "two columns would be named %q", entry.Value.Value).WithHint("drop the other one first, or choose another name")
		}
	}
}

func (c *clean) rename(_ *calculator, table *data.Table) (*data.Table, error) {
	renamed := slices.Clone(table.Columns())
	for j := range renamed {
		renamed[j].Name = c.renamed(renamed[j].Name)
	}
	return table.WithColumns(renamed), nil
}

// derivations computes columns in order, each seeing those before it.
type derivations pipeline.Map[expression]

func (d derivations) plan(p *pipeline.Planner, shape *pipeline.Shape) {
	for _, entry := range d {
		entry.Value.plan(p, *shape)
		addColumn(shape, entry.Key)
	}
}

func addColumn(shape *pipeline.Shape, name string) {
	if !slices.Contains(shape.Columns, name) {
		shape.Columns = append(shape.Columns, name)
	}
}

func (d derivations) run(calc *calculator, table *data.Table) (*data.Table, error) {
	for _, entry := range d {
		value, err := calc.value(table, entry.Value)
		if err != nil {
			return nil, err
		}
		if entry.Value.node.Bare().Op != expr.ColumnOp { // a plain copy keeps its labels
			value.Meta = data.Meta{Kind: value.Kind, Derived: true}
		}
		table = table.With(value.Named(entry.Key))
	}
	return table, nil
}

// winsorBounds reads one share for both tails, or the two quantiles.
func winsorBounds(shares []float64) (low, high float64, ok bool) {
	switch len(shares) {
	case 1:
		return shares[0], 1 - shares[0], shares[0] < 0.5
	case 2:
		return shares[0], shares[1], shares[0] < 0.5 && shares[1] > 0.5
	}
	return 0, 0, false
}

func (c *clean) planWinsorize(p *pipeline.Planner, shape *pipeline.Shape) {
	for _, entry := range c.Winsorize {
		if _, _, ok := winsorBounds(entry.Value); p.Column(*shape, entry.Name()) && !ok {
			p.Errorf(entry.At, "winsorize takes a share below 0.5, or one quantile on each side of the median").WithHint("write 0.01, or [0.01, 0.99]")
		}
	}
}

func (c *clean) winsorize(calc *calculator, table *data.Table) (*data.Table, error) {
	for _, entry := range c.Winsorize {
		old, err := numbers(table, entry.Name())
		if err != nil {
			return nil, err
		}
		sorted, values := data.Present(old.Floats()), slices.Clone(old.Floats())
		slices.Sort(sorted)
		low, high, _ := winsorBounds(entry.Value)
		low, high = data.Quantile(sorted, low), data.Quantile(sorted, high)
		moved := 0
		for i, x := range values {
			if x < low || x > high {
				values[i] = max(low, min(high, x))
				moved++
			}
		}
		calc.ctx.Note(`%s {value|values} of "%s" winsorized, to between %s and %s`, moved, entry.Key, low, high)
		pulled := data.NewColumn(old.Name, old.Kind.OrNumber(), values)
		pulled.Label = old.Label
		table = table.With(pulled)
	}
	return table, nil
}

func (c *clean) planSelect(p *pipeline.Planner, shape *pipeline.Shape) {
	if planColumns(p, *shape, c.Select); len(c.Select) == 0 {
		p.Errorf(p.At("select"), "select is empty").WithHint("list the columns to keep")
	}
	*shape = pipeline.Shape{IsTable: true, Columns: pipeline.Values(c.Select)}
}

func (c *clean) selectColumns(_ *calculator, table *data.Table) (*data.Table, error) {
	kept := make([]data.Column, len(c.Select))
	for j, name := range c.Select {
		kept[j], _ = table.Lookup(name.Value) // Plan has checked the names
	}
	return table.WithColumns(kept), nil
}

func (c *clean) remaining(names []string) []string {
	return slices.DeleteFunc(names, func(name string) bool { return slices.Contains(pipeline.Values(c.Drop), name) })
}

func (c *clean) planDrop(p *pipeline.Planner, shape *pipeline.Shape) {
	planColumns(p, *shape, c.Drop)
	shape.Columns = c.remaining(shape.Columns)
}

func (c *clean) drop(_ *calculator, table *data.Table) (*data.Table, error) {
	return table.Only(c.remaining(table.Names())), nil
}

// sortKey reads a leading minus as "downwards", unless a column has that very name.
func sortKey(name pipeline.Text, columns []string) (key pipeline.Text, descending bool) {
	if !slices.Contains(columns, name.Value) {
		name.Value, descending = strings.CutPrefix(name.Value, "-")
	}
	return name, descending
}

func (c *clean) planSort(p *pipeline.Planner, shape *pipeline.Shape) {
	for _, name := range c.Sort {
		key, _ := sortKey(name, shape.Columns)
		p.Column(*shape, key)
	}
}

func (c *clean) sort(_ *calculator, table *data.Table) (*data.Table, error) {
	var keys []data.SortKey
	for _, name := range c.Sort {
		key, descending := sortKey(name, table.Names())
		by, err := column(table, key)
		if err != nil {
			return nil, err
		}
		keys = append(keys, data.SortKey{Column: by, Descending: descending})
	}
	return table.Sort(keys), nil
}

func (c *clean) planAssert(p *pipeline.Planner, shape *pipeline.Shape) {
	for _, entry := range c.Assert {
		entry.Value.plan(p, *shape)
	}
}

func (c *clean) assert(calc *calculator, table *data.Table) (*data.Table, error) {
	for _, entry := range c.Assert {
		truths, err := calc.condition(table, entry.Value)
		if err != nil {
			return nil, err
		}
		failing := data.Where(len(truths), func(row int) bool { return truths[row] != 1 })
		if len(failing) == 0 {
			continue
		}
		first, hint := int(failing[0]), "correct the data, or drop such rows with a sample stage first"
		if math.IsNaN(truths[first]) {
			hint = `the condition is missing there; to allow that, add "or missing(x)"`
		}
		return nil, entry.Value.text.At.Errorf("%q does not hold in %d of %d rows; the first is %s%s",
			entry.Key, len(failing), len(truths), table.Place(first), rowValues(table, first, entry.Value.node.Columns())).WithHint("%s", hint)
	}
	return table, nil
}

// rowValues words some of a row's values for a message: ", where age is 12".
func rowValues(table *data.Table, row int, names []string) string {
	var parts []string
	for _, c := range table.Only(names).Columns() {
		if c.Missing(row) {
			parts = append(parts, c.Name+" is missing")
		} else {
			parts = append(parts, c.Name+" is "+c.Format(row))
		}
	}
	if len(parts) == 0 {
		return ""
	}
	return ", where " + strings.Join(parts, " and ")
}

func (c *clean) definitions() pipeline.Map[expression] { return c.Derive }

func (c *clean) present(p *page, o *pipeline.Outcome) error {
	p.title = p.say("Prepared data: %s", o.Name)
	if len(c.Derive) > 0 {
		t := p.table(p.say("New variables"), p.words("Variable", "Name", "Definition")...)
		for _, entry := range c.Derive {
			t.Add(p.label(entry.Key), textCells(entry.Key, entry.Value.text.Value)...)
		}
	}
	return p.preview(o)
}
