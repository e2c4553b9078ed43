// Command refit runs an empirical study from a YAML file.
package main

import (
	"os"

	"refit/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:], os.Stdout, os.Stderr)) }
