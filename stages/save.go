package stages

import (
	"bytes"

	"refit/data/files"
	"refit/pipeline"
)

type save struct {
	Table pipeline.Ref  `json:"save" spec:"required" needs:"table" doc:"The table."`
	To    pipeline.Text `json:"to" spec:"required" doc:"The file's name in the output folder, ending in .parquet, .arrow, .csv or .xlsx."`
}

type saveResult struct {
	Rows int    `json:"rows"`
	File string `json:"file"`
}

func (s *save) Plan(p *pipeline.Planner) pipeline.Shape {
	p.Table(s.Table)
	if err := files.CheckWritable(s.To.Value); err != nil {
		p.Errorf(s.To.At, "%v", err)
	} else {
		s.To.Value = p.Writes(s.To)
	}
	return pipeline.Shape{}
}

func (s *save) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	table, err := ctx.Table(s.Table)
	if err != nil {
		return pipeline.Output{}, err
	}
	var content bytes.Buffer
	if err := files.Write(&content, s.To.Value, table, &ctx.Log); err != nil {
		return pipeline.Output{}, s.To.At.Errorf("%v", err)
	}
	return pipeline.Output{Result: saveResult{table.Rows(), s.To.Value}, Files: pipeline.Map[[]byte]{{Key: s.To.Value, Value: content.Bytes()}}}, nil
}

func (s *save) present(p *page, o *pipeline.Outcome) error {
	var result saveResult
	err := o.Decode(&result, nil)
	p.title = p.say("Saved table: %s", result.File)
	p.prose(p.say("%s holds %s {row|rows}.", result.File, p.count(result.Rows)))
	return err
}
