package cluster

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"refit/internal/specdecode"
	"refit/internal/store"
)

func TestResourcesNeedTheirUnits(t *testing.T) {
	for written, want := range map[string]Megabytes{"8G": 8192, "500 MB": 500, "1.5GiB": 1536, "1t": 1 << 20, "8": 0, "0G": 0, "-1G": 0, "8K": 0} {
		var got Megabytes
		if err := got.ParseText(specdecode.Text{Value: written}); got != want || (err == nil) != (want > 0) {
			t.Errorf("%s is %d (%v)", written, got, err)
		}
	}
	for written, want := range map[string]Minutes{
		"2h": 120, "1h30m": 90, "1.5h": 90, "2d": 2880, "45s": 1, "90 min": 90, "01:30:01": 91, "1-12:00:00": 2160, "90": 0, "2:00": 0, "": 0, "0m": 0,
	} {
		var got Minutes
		if err := got.ParseText(specdecode.Text{Value: written}); got != want || (err == nil) != (want > 0) {
			t.Errorf("%s is %d (%v)", written, got, err)
		}
	}
}

func FuzzResources(f *testing.F) {
	f.Add("1h30m")
	f.Add("1.5G")
	f.Fuzz(func(t *testing.T, written string) {
		var r Resources
		if text := (specdecode.Text{Value: written}); r.Time.ParseText(text) == nil && r.Time < 1 || r.Memory.ParseText(text) == nil && r.Memory < 1 {
			t.Errorf("%q gives %v", written, r)
		}
	})
}

func TestWorkIsPacked(t *testing.T) {
	for _, c := range []struct {
		members, replications, cores int
		seconds                      float64
		jobs                         int
	}{
		{members: 1, cores: 1, seconds: 1e4, jobs: 1},
		{members: 8, cores: 1, seconds: 60, jobs: 8},
		{members: 10_000, cores: 1, seconds: 0.009, jobs: 10},
		{members: 10_000, cores: 4, seconds: 1, jobs: 50},
		{members: 10_000, cores: 1, seconds: 600, jobs: mostJobs},
		{members: 1, replications: 999, cores: 1, seconds: 0.5, jobs: 2},
		{members: 1, replications: 19, cores: 1, seconds: 1e4, jobs: 19},
		{members: 4, replications: 999, cores: 1, seconds: 100, jobs: 20},
	} {
		var works []work
		for i := range c.members {
			works = append(works, work{Unit: Unit{Stages: []Stage{{Name: fmt.Sprint(i)}}}, Seconds: c.seconds, Replications: c.replications})
		}
		tasks, shares := pack(works, c.cores), map[string]float64{}
		for _, unit := range slices.Concat(tasks...) {
			shares[unit.Stages[0].Name] += 1 / float64(max(1, unit.Parts))
		}
		for _, share := range shares {
			if len(tasks) != c.jobs || len(shares) != c.members || math.Abs(share-1) > 1e-12 {
				t.Fatalf("%+v: %d jobs hold %d members, and %v of one", c, len(tasks), len(shares), share)
			}
		}
	}
}

func TestSharedReplicationsAreComputedOnceWhateverTheParts(t *testing.T) {
	const count = 103
	cache, key := store.Store{Dir: t.TempDir()}, store.Digest(nil)
	computed, want := make([]int, count), make([][]float64, count)
	for i := range want {
		if i%7 != 0 { // the others fail
			want[i] = []float64{float64(i), math.Inf(-1)}
		}
	}
	run := func(from, to int) [][]float64 {
		for i := from; i < to; i++ {
			computed[i]++
		}
		return want[from:to]
	}
	for _, unit := range []Unit{{Part: 1, Parts: 5}, {Part: 2, Parts: 3}, {Part: 0, Parts: 3}} {
		if _, err := unit.Replicate(t.Context(), cache, key, count, run); !errors.Is(err, ErrShared) {
			t.Fatalf("%v ends with %v", unit, err)
		}
	}
	got, err := Unit{Part: 1, Parts: 3}.Replicate(t.Context(), cache, key, count, run)
	if err != nil || !reflect.DeepEqual(got, want) || slices.Max(computed) != 1 {
		t.Errorf("got %v (%v), computed %v times", got, err, computed)
	}
}
