// Package statatype numbers Stata's storage types as its later releases do, for the reader and the writer.
package statatype

// The storage types. Lower numbers are strings of that many bytes.
const (
	LongestString = 2045
	StrL          = 32768
	Double        = 65526
	Float         = 65527
	Long          = 65528
	Int           = 65529
	Byte          = 65530
)
