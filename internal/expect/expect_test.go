package expect

import (
	"strings"
	"testing"

	"refit/internal/specdecode"
)

func TestExpectationsHoldToTheDigitsWritten(t *testing.T) {
	const result = `{"coef": {"a.b": {"x": 0.10749}, "a": {"b": {"y": 1250}}}, "ok": true, "who": null, "list": ["p"]}`
	for expectation, want := range map[string]bool{
		"coef.a.b.x 0.1075": true, "coef.a.b.x 0.10750": false, "coef.a.b.x 0.11": true, "coef.a.b.x 1.07e-1": true,
		"coef.a.b.y 1250": true, "coef.a.b.y 1251": false, "ok true": true, "who null": true, "who 0": false, "list.0 p": true, "nothing null": false,
	} {
		path, written, _ := strings.Cut(expectation, " ")
		literal := specdecode.Literal{Text: specdecode.Text{Value: written}, Null: written == "null"}
		if got := Evaluate(specdecode.Entry[Expectation]{Key: path, Value: Expectation{Exact: &literal}}, []byte(result)); got.Holds != want {
			t.Errorf("%s: holds is %v", expectation, got.Holds)
		}
	}
}
