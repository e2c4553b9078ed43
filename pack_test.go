package main

import (
	"archive/zip"
	"os"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestPack(t *testing.T) {
	params := scriptParams(t)
	params.Dir = filepath.Join("testdata", "pack")
	params.Cmds["unzip"] = func(ts *testscript.TestScript, _ bool, args []string) {
		archive, err := zip.OpenReader(ts.MkAbs(args[0]))
		ts.Check(err)
		defer archive.Close()
		ts.Check(os.CopyFS(ts.MkAbs(args[1]), archive))
	}
	testscript.Run(t, params)
}
