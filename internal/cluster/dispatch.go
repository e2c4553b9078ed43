package cluster

import (
	"slices"
	"sync"
)

// A Node is one stage of a run, with what decides where it is computed.
type Node struct {
	Name, Group string
	// Order is its place in the run, after its Inputs. Members lists those of its matrix, itself included.
	Order           int
	Inputs, Members []*Node
	Resources       Resources
	// IsReport and IsScript tell the kinds that are not tried like the others.
	IsReport, IsScript bool
	Progress

	// IsAway says that it is bound for the cluster, or there.
	IsAway bool
	// Seconds is about how long it takes on one core, if a trial that was cut short could tell.
	Seconds float64

	followers []*Node
}

// Progress is what a run learns of a stage as it goes.
type Progress interface {
	// IsDue reports whether the run has yet to settle the stage, and Done whether that has given it a result.
	IsDue() bool
	Done() bool
	// Identify gives its name, its options' hash and, once its inputs are Done, its key.
	Identify() Stage
	// Size is the bytes of its files, and the cells that it reads of those inputs that are Done.
	Size() (bytes, cells int64)
	Replications() int
}

// A Dispatcher decides which stages go to the cluster, and with which others. Offer may be called from
// several goroutines, but not while any other method runs.
type Dispatcher struct {
	*Supervisor
	force bool

	lock  sync.Mutex
	costs map[string]*cost // by Group
	heavy []*Node          // ready, and not yet sent
}

// Dispatch starts on a run's stages. force says that earlier results do not count.
func (s *Supervisor) Dispatch(nodes []*Node, force bool) *Dispatcher {
	for _, node := range nodes {
		for _, input := range node.Inputs {
			input.followers = append(input.followers, node)
		}
	}
	return &Dispatcher{Supervisor: s, force: force, costs: map[string]*cost{}}
}

// Offer takes a stage whose inputs are ready. It has a light one computed in place, and any other IsAway from then on.
func (d *Dispatcher) Offer(node *Node, trial Trial) {
	d.lock.Lock()
	node.IsAway = d.takeUp(node.Identify(), node.keyUpstream, d.force)
	d.lock.Unlock()
	if node.IsAway || d.try(node, trial) {
		return
	}
	d.lock.Lock()
	defer d.lock.Unlock()
	node.IsAway, d.heavy = true, append(d.heavy, node)
}

// keyUpstream is "" unless the node follows from that stage.
func (n *Node) keyUpstream(name string) string {
	for _, input := range n.Inputs {
		if input.Name == name {
			return input.Identify().Key
		}
		if key := input.keyUpstream(name); key != "" {
			return key
		}
	}
	return ""
}

// Send packs the heavy stages into jobs, which Wait submits. describe gives the study for the jobs of some stages.
// A matrix is held back while more of its members may become ready, so that they go as one array.
func (d *Dispatcher) Send(describe func(sent []*Node) *Study) {
	slices.SortFunc(d.heavy, func(a, b *Node) int { return a.Order - b.Order })
	var groups []string
	ready := map[string][]*Node{}
	for _, node := range d.heavy {
		if ready[node.Group] == nil {
			groups = append(groups, node.Group)
		}
		ready[node.Group] = append(ready[node.Group], node)
	}
	d.heavy = nil
	for _, group := range groups {
		if !d.IsIdle() && slices.ContainsFunc(ready[group][0].Members, (*Node).isToCome) {
			d.heavy = append(d.heavy, ready[group]...)
			continue
		}
		var works []work
		var sent []*Node
		for _, node := range ready[group] {
			chain := node.chain()
			works, sent = append(works, d.workOf(chain)), append(sent, chain...)
		}
		d.send(describe(sent), works)
	}
}

func (n *Node) isToCome() bool { return n.IsDue() && !n.IsAway }

// chain adds to a member of a large matrix those of others that need nothing else, as a Monte Carlo study's fits do.
func (n *Node) chain() []*Node {
	chain := []*Node{n}
	isElsewhere := func(input *Node) bool { return !input.Done() && !slices.Contains(chain, input) }
	for i := 0; i < len(chain) && n.isOneOfMany(); i++ {
		for _, next := range chain[i].followers {
			if next.isOneOfMany() && next.isToCome() && !next.staysInPlace() && !slices.ContainsFunc(next.Inputs, isElsewhere) {
				next.IsAway, chain = true, append(chain, next)
			}
		}
	}
	return chain
}

func (d *Dispatcher) workOf(chain []*Node) work {
	w := work{Unit: Unit{Group: chain[0].Group}}
	for i, node := range chain {
		stage := node.Identify()
		if i > 0 {
			stage.Key = ""
		}
		w.Stages, w.Resources = append(w.Stages, stage), w.Resources.Max(node.Resources)
		w.Seconds += d.estimate(node)
	}
	if len(chain) == 1 {
		w.Replications = chain[0].Replications()
	}
	return w
}
