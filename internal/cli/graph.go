package cli

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"refit/pipeline"
)

// A notation is a language for graphs. Stage names hold nothing that either must escape.
type notation struct{ open, node, edge, close string }

var notations = map[string]notation{
	"mermaid": {"flowchart TD\n", "  s%d[\"%s<br>%s\"]\n", "  s%d --> s%d\n", ""},
	"dot":     {"digraph study {\n  node [shape=box];\n", "  s%d [label=\"%s\\n%s\"];\n", "  s%d -> s%d;\n", "}\n"},
}

func graphCommand() *cobra.Command {
	var flags studyFlags
	var format string
	cmd := flags.register(&cobra.Command{
		Use:     "graph SPEC",
		Short:   "Print the graph of stages, as Mermaid or DOT",
		Long:    "Print the graph of stages. A matrix is one node.",
		Example: "  refit graph mroz.yaml\n  refit graph mroz.yaml --format dot",
		Args:    specAnd(0, 0),
		RunE: func(cmd *cobra.Command, args []string) error {
			chosen, known := notations[format]
			if !known {
				return fmt.Errorf("--format must be mermaid or dot, not %q", format)
			}
			study, err := flags.load(cmd, args[0])
			if err == nil {
				chosen.write(cmd.OutOrStdout(), study)
			}
			return err
		},
	}, "out", "cache")
	cmd.Flags().StringVar(&format, "format", "mermaid", "mermaid or dot")
	return cmd
}

func (n notation) write(w io.Writer, study *pipeline.Study) {
	fmt.Fprint(w, n.open)
	ids := map[string]int{}
	for _, step := range study.Steps {
		if ids[step.Group] > 0 {
			continue
		}
		ids[step.Group] = len(ids) + 1
		what := step.Kind
		if step.Matrix != nil {
			what += fmt.Sprintf(" × %d", len(step.Siblings()))
		} else if step.Variant != "" {
			what += ": " + step.Variant
		}
		fmt.Fprintf(w, n.node, ids[step.Group], step.Group, what)
	}
	drawn := map[[2]int]bool{}
	for _, step := range study.Steps {
		for _, input := range step.Inputs() {
			if edge := [2]int{ids[input.Group], ids[step.Group]}; !drawn[edge] {
				drawn[edge] = true
				fmt.Fprintf(w, n.edge, edge[0], edge[1])
			}
		}
	}
	fmt.Fprint(w, n.close)
}
