package spectree

// A Report is a Diagnostic that can be written down, for another process with the same spec to place again.
type Report struct {
	Message, Hint, Detail string
	// File, Line and Column find the node, and From and To the part of it, if IsPart.
	File, Line, Column, From, To int
	IsPart                       bool
}

// ReportOf takes a diagnostic out of its spec.
func ReportOf(d *Diagnostic) *Report {
	r := &Report{Message: d.Message, Hint: d.Hint, Detail: d.Detail}
	if n := d.At.node; n != nil {
		r.File, r.Line, r.Column, r.From, r.To, r.IsPart = n.source.order, n.line, n.column, d.At.from, d.At.to, d.At.inside
	}
	return r
}

// Within places a report in a tree or, if its node is not there, otherwise.
func (r *Report) Within(tree *Node, otherwise Pos) *Diagnostic {
	d := &Diagnostic{At: otherwise, Message: r.Message, Hint: r.Hint, Detail: r.Detail}
	var visit func(n *Node)
	visit = func(n *Node) {
		if n.source != nil && n.source.order == r.File && n.line == r.Line && n.column == r.Column && r.To <= len(n.Text) {
			d.At = Pos{n, r.From, r.To, r.IsPart}
		}
		for _, item := range n.Items {
			visit(item)
		}
		for _, pair := range n.Pairs {
			visit(pair.Key)
			visit(pair.Value)
		}
	}
	visit(tree)
	return d
}
