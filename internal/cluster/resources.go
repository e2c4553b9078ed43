package cluster

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"refit/internal/specdecode"
)

// Resources are what each of a stage's jobs asks for. Zero leaves one to the cluster.
type Resources struct {
	Cores  int       `json:"cores" range:"[1,100000]" doc:"The cores of each job. Default: 1."`
	Memory Megabytes `json:"memory" doc:"The memory of each job, as in 500M or 8G."`
	Time   Minutes   `json:"time" doc:"The time limit of each job, as in 30m, 2h, 1h30m or 2d."`
}

// Max is enough for both.
func (r Resources) Max(other Resources) Resources {
	return Resources{max(r.Cores, other.Cores), max(r.Memory, other.Memory), max(r.Time, other.Time)}
}

// IsZero reports whether nothing is asked for.
func (r Resources) IsZero() bool { return r == Resources{} }

// Megabytes is an amount of memory, in Slurm's units of 2²⁰ bytes.
type Megabytes int

var sizePattern = regexp.MustCompile(`^(?i)(\d{1,7}(?:\.\d+)?) ?([MGT])(?:i?B)?$`)

// ParseText reads a size such as 8G.
func (m *Megabytes) ParseText(written specdecode.Text) error {
	if parts := sizePattern.FindStringSubmatch(written.Value); parts != nil {
		amount, _ := strconv.ParseFloat(parts[1], 64) // the pattern has seen to it
		*m = Megabytes(math.Ceil(math.Ldexp(amount, 10*strings.Index("MGT", strings.ToUpper(parts[2])))))
	}
	if *m == 0 {
		return written.At.Errorf("%q is not an amount of memory", written.Value).WithHint("give it a unit, as in 500M or 8G")
	}
	return nil
}

// Minutes is a time limit, rounded up as Slurm rounds it.
type Minutes int

// The two ways to write a time. Each has days, hours, minutes and seconds, in that order.
var timePatterns = []*regexp.Regexp{
	regexp.MustCompile(`^(?:(\d{1,6}(?:\.\d+)?) ?d ?)?(?:(\d{1,6}(?:\.\d+)?) ?h ?)?(?:(\d{1,6}(?:\.\d+)?) ?m(?:in)? ?)?(?:(\d{1,7}) ?s)?$`),
	regexp.MustCompile(`^(?:(\d{1,6})-)?(\d{1,6}):(\d\d):(\d\d)$`),
}

// ParseText reads a time such as 1h30m, or Slurm's own 01:30:00.
func (m *Minutes) ParseText(written specdecode.Text) error {
	for _, pattern := range timePatterns {
		parts := pattern.FindStringSubmatch(written.Value)
		if parts == nil {
			continue
		}
		seconds := 0.0
		for i, unit := range []float64{86400, 3600, 60, 1} {
			amount, _ := strconv.ParseFloat(parts[i+1], 64) // absent is zero
			seconds += amount * unit
		}
		*m = Minutes(math.Ceil(seconds / 60))
	}
	if *m == 0 {
		return written.At.Errorf("%q is not a length of time", written.Value).WithHint("give it a unit, as in 30m, 2h, 1h30m or 2d")
	}
	return nil
}
