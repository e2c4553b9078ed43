package jsonvalue

import (
	"math"
	"testing"
)

func TestResultsAreStrictJSON(t *testing.T) {
	got, err := Marshal([]Float{Float(math.NaN()), Float(math.Inf(-1)), Float(math.Copysign(0, -1)), 0.1})
	if string(got) != "[null,null,0,0.1]" || err != nil {
		t.Errorf("got %s (%v)", got, err)
	}
}
