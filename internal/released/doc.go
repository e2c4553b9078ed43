// Package released holds today's code to what earlier releases promised. It has only tests; see README.md.
package released
