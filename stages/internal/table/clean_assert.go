package table

import (
	"math"

	"refit/data"
	"refit/pipeline"
	"refit/stages/internal/option"
)

func (c *Clean) planAssert(p *pipeline.Planner, shape *pipeline.Shape) {
	for _, entry := range c.Assert {
		entry.Value.Plan(p, *shape)
	}
}

func (c *Clean) assert(calc *option.Calculator, table *data.Table) (*data.Table, error) {
	for _, entry := range c.Assert {
		truths, err := calc.Condition(table, entry.Value)
		if err != nil {
			return nil, err
		}
		failing := data.Where(len(truths), func(row int) bool { return truths[row] != 1 })
		if len(failing) == 0 {
			continue
		}
		first := int(failing[0])
		place := table.Place(first)
		if values := whereValues(table, first, entry.Value.Node.Columns()); values != "" {
			place += ", " + values
		}
		hint := "correct the data, or drop such rows with a sample stage first"
		if math.IsNaN(truths[first]) {
			hint = `the condition is missing there; to allow that, add "or missing(x)"`
		}
		return nil, entry.Value.Text.At.Errorf("%q does not hold in %d of %d rows; the first is %s",
			entry.Key, len(failing), len(truths), place).WithHint("%s", hint)
	}
	return table, nil
}
