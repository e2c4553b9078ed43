package pipeline

import "refit/internal/spectree"

// A Pos is a place in a spec. Its zero value is nowhere. Line gives its line,
// Part the place of some bytes of its text, and Errorf a Diagnostic there.
type Pos = spectree.Pos

// A Diagnostic is a mistake with a way forward, in the fields At, Message and Hint.
// WithHint sets the hint. Error gives the words alone, and String adds
// file:line:col and the line with a caret.
type Diagnostic = spectree.Diagnostic

// Diagnostics is a list of every mistake found in a spec, and an error.
type Diagnostics = spectree.Diagnostics
