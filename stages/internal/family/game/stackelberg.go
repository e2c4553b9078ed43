package game

import (
	"context"

	"refit/internal/mle"
	engine "refit/internal/models/game"
	"refit/internal/text"
	"refit/pipeline"
	"refit/stages/internal/family/internal/pair"
	"refit/stages/internal/fit"
	"refit/stages/internal/option"
	"refit/stages/internal/page"
)

// Stackelberg is the game in which one player moves first.
type Stackelberg struct {
	players
	Leader pipeline.Text `json:"leader" spec:"required" doc:"The outcome of the player who moves first."`
}

func (m Stackelberg) outcomes() []string { return []string{m.Outcome(0), m.Outcome(1)} }

// leader is -1 if the key names neither player.
func (m Stackelberg) leader() int { return option.FindName(m.outcomes(), m.Leader.Value) }

func (m Stackelberg) follower() int { return pair.Other(m.leader()) }

func (m Stackelberg) model() engine.Stackelberg { return engine.Stackelberg{Leader: m.leader()} }

func (Stackelberg) Examples() []string {
	return []string{"equations: [a ~ x + w, b ~ z + w], leader: a"}
}

func (m Stackelberg) Coefficients() []string {
	return m.CoefficientsWith(m.interaction(m.follower()).Names[0], "alpha1", "alpha0", "rho")
}

func (Stackelberg) Describe() fit.Descriptor {
	return fit.Descriptor{Title: text.Say("Stackelberg game")}
}

func (m Stackelberg) Check(p *pipeline.Planner) bool {
	if !m.players.Check(p) {
		return false
	}
	if m.leader() < 0 {
		p.Errorf(m.Leader.At, "%q is not the outcome of either equation", m.Leader.Value).
			WithHint("%s", text.Suggest(m.Leader.Value, "outcomes", m.outcomes()))
		return false
	}
	return true
}

func (m Stackelberg) Indices(s *fit.Sample) ([]fit.Index, error) {
	return pair.Indices(s, m.interaction(m.follower()),
		fit.Scalar("alpha1", mle.Real, text.Say("Leader, acting: the follower acts (α1)")),
		fit.Scalar("alpha0", mle.Real, text.Say("Leader, not acting: the follower acts (α0)")),
		fit.Rho())
}

func (m Stackelberg) Mathematics(*fit.Sample) fit.Mathematics { return m.model() }

func (m Stackelberg) Starts(ctx context.Context, f *fit.Fit) ([][]float64, error) {
	return startsFromProbits(ctx, f, m.model().Starts)
}

func (Stackelberg) Finish(f *fit.Fit) any {
	finishGame(f)
	return result{countCells(f)}
}

func (m Stackelberg) Present(p *page.Page, f fit.Shown) (fit.Footer, error) {
	drawRegions(p, f, m.model())
	leader := fit.Trait{Label: p.Say("Leader"), Value: p.ExpressionLabel(m.Leader.Value)}
	return fit.Footer{Traits: []fit.Trait{leader}}, present(p, f)
}
