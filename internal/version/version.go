// Package version names this release.
package version

// Version is set by the release script; a build from source has the next release's number.
var Version = "0.1.0-dev"
