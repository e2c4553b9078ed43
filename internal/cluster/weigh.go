package cluster

import "time"

// No formula foretells how long a fit will take. So a stage is heavy if it asks for resources, if its data are
// large, or if it is tried in place and takes too long; a matrix, if its members do so together.
const (
	patience   = time.Second
	largeCells = 20_000_000
	largeFiles = 200 << 20
	// manyMembers is the size from which a matrix's members are expected to share jobs.
	manyMembers = 16
)

// A Trial computes a stage in place, and reports whether it ended within a limit. A zero limit is none.
type Trial func(limit time.Duration) (ended bool)

// A cost is what the trials of a stage, or of a matrix's members, have shown.
type cost struct {
	trials, ended int
	spent         time.Duration // by those that ended
	overran       bool
	seconds       float64 // the estimate of one that overran, if it could tell
}

func (n *Node) isOneOfMany() bool { return len(n.Members) >= manyMembers }

// staysInPlace reports whether a stage is never sent away. A report needs the whole study,
// and a script cannot be tried and then stopped.
func (n *Node) staysInPlace() bool { return n.IsReport || n.IsScript && n.Resources.IsZero() }

// isLarge reports whether the stage's data alone are too much for a login node.
func (n *Node) isLarge() bool {
	bytes, cells := n.Size()
	return bytes > largeFiles || cells > largeCells
}

// try computes a stage in place unless it is heavy, and reports whether it has.
func (d *Dispatcher) try(node *Node, trial Trial) bool {
	if node.staysInPlace() {
		return trial(0)
	}
	d.lock.Lock()
	c := d.costOf(node)
	isWorthTrying := !node.IsScript && !node.isLarge() && c.allowsTrial(node)
	if isWorthTrying {
		c.trials++
	}
	d.lock.Unlock()
	if !isWorthTrying {
		return false
	}
	started := time.Now()
	ended := trial(patience)
	d.lock.Lock()
	defer d.lock.Unlock()
	if ended {
		c.ended++
		c.spent += time.Since(started)
	} else {
		c.overran, c.seconds = true, max(c.seconds, node.Seconds)
	}
	return ended
}

func (d *Dispatcher) costOf(node *Node) *cost {
	if d.costs[node.Group] == nil {
		d.costs[node.Group] = &cost{}
	}
	return d.costs[node.Group]
}

// allowsTrial says whether one more member is to be tried. Of many that ask for resources,
// one is, to learn how many should share a job.
func (c *cost) allowsTrial(node *Node) bool {
	switch {
	case !node.Resources.IsZero():
		return node.isOneOfMany() && c.trials == 0
	case c.overran:
		return false
	}
	left := time.Duration(len(node.Members) - c.trials)
	return c.spent < patience || c.spent*left < patience*time.Duration(c.ended)
}

// estimate is about how many seconds a stage takes on one core. What is unknown is taken to be
// long, since too many jobs cost seconds, and too few can cost hours.
func (d *Dispatcher) estimate(node *Node) float64 {
	const unknownStage, unknownReplication, untriedReplication = 60, 5, 0.1
	replications := float64(node.Replications())
	switch c := d.costOf(node); {
	case c.seconds > 0:
		return c.seconds
	case c.ended > 0 && !c.overran:
		return c.spent.Seconds() / float64(c.ended)
	case replications == 0:
		return unknownStage
	case c.overran || node.isLarge():
		return unknownReplication * replications
	}
	return untriedReplication * replications
}
