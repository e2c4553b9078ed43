package slurm

import (
	"slices"
	"strings"
	"testing"
)

func TestOptionsAreCutAndNeverExpanded(t *testing.T) {
	got, err := Options(` -p short  --comment="a 'b' $HOME;" --x='' *`)
	if want := []string{"-p", "short", "--comment=a 'b' $HOME;", "--x=", "*"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q (%v)", got, err)
	}
	for written, want := range map[string]string{`-p "short`: "never closes", "short": "options of sbatch", "--array=1-9": "makes the arrays", "-M other": "SLURM_CLUSTERS"} {
		if _, err := Options(written); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v", written, err)
		}
	}
}

func FuzzOptions(f *testing.F) {
	f.Add(`-p short --comment="a b"`)
	f.Fuzz(func(t *testing.T, written string) {
		words, err := Options(written)
		if plain := strings.ToValidUTF8(written, "") == written && !strings.ContainsAny(written, `"'`); err == nil && plain && !slices.Equal(words, strings.Fields(written)) {
			t.Errorf("%q is cut into %q", written, words)
		}
	})
}

// The lines are those of Slurm 22.05.
func TestAQueueIsRead(t *testing.T) {
	queue := readQueue("CLUSTER: one\na|0|RUNNING|None\na|1|PENDING|ReqNodeNotAvail, a|b\nb|N/A|CANCELLED|JobHeldUser\n")
	if a := queue.Job("a", 1); a.IsOver() || a.Why() != "ReqNodeNotAvail, a|b" || queue.Job("a", 0).Why() != "" {
		t.Errorf("got %v", queue)
	}
	if !queue.Job("a", 2).IsOver() || queue.Job("b", 3).State != "CANCELLED" {
		t.Errorf("got %v", queue)
	}
}

func FuzzQueue(f *testing.F) {
	f.Add("a|0|RUNNING|None\nb|N/A|CANCELLED|x\n")
	f.Fuzz(func(t *testing.T, listing string) {
		if len(readQueue(listing)) > 1+strings.Count(listing, "\n") {
			t.Error("there are more jobs than lines")
		}
	})
}
