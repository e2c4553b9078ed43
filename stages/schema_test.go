package stages_test

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"gopkg.in/yaml.v3"

	"refit/pipeline"
	"refit/stages"
)

func TestSchema(t *testing.T) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	encoded, err := pipeline.Schema(stages.Kinds())
	must(err)
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(encoded))
	must(err)
	compiler := jsonschema.NewCompiler()
	must(compiler.AddResource("refit.json", document))
	schema, err := compiler.Compile("refit.json")
	must(err)
	validate := func(spec []byte) error {
		var value any
		must(yaml.Unmarshal(spec, &value))
		asJSON, err := json.Marshal(value)
		must(err)
		must(json.Unmarshal(asJSON, &value))
		return schema.Validate(value)
	}

	paths, _ := filepath.Glob("../specs/*.yaml")
	if len(paths) == 0 {
		t.Fatal("no shipped specs")
	}
	for _, path := range paths {
		spec, err := os.ReadFile(path)
		must(err)
		if err := validate(spec); err != nil {
			t.Errorf("%s: %v", path, err)
		}
	}
	for _, stage := range []string{
		"{lod: a.csv}", "{load: a.csv, shet: 1}", "{fit: olls, data: a, formula: y ~ x}",
		"{fit: ols, data: a}", "{fit: ols, data: a, formula: y ~ x, vcov: robst}", "{fit: ols, data: a, formula: y ~ x, level: high}",
	} {
		if validate([]byte("refit: 1\nstages: {s: "+stage+"}")) == nil {
			t.Errorf("the schema accepts %s", stage)
		}
	}
}
