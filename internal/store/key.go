package store

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"
	"regexp"
	"sync"

	"refit/internal/jsonvalue"
)

// Digest is the SHA-256 of some bytes, in hexadecimal.
func Digest(content []byte) string {
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:])
}

// DigestOf hashes a value's JSON.
func DigestOf(value any) string {
	encoded, err := jsonvalue.Marshal(value)
	if err != nil {
		panic(err) // options and records always encode
	}
	return Digest(encoded)
}

// Ingredients are all that a stage's output depends on. Each has a readable
// label, so that two keys can be compared to say why a stage runs again.
type Ingredients []Ingredient

// An Ingredient is the hash of one thing that an output depends on.
type Ingredient struct {
	Label  string `json:"label"`
	Digest string `json:"digest"`
}

// Add appends the hash of a value's JSON.
func (list *Ingredients) Add(label string, value any) {
	*list = append(*list, Ingredient{label, DigestOf(value)[:32]})
}

// Get returns the hash with a label, or "" if there is none.
func (list Ingredients) Get(label string) string {
	for _, ingredient := range list {
		if ingredient.Label == label {
			return ingredient.Digest
		}
	}
	return ""
}

// Key is the name of the record made from these ingredients.
func (list Ingredients) Key() string { return DigestOf(list) }

// Build identifies the running program, so that no other build's results are reused.
var Build = sync.OnceValue(func() string {
	path, err := os.Executable()
	if err != nil {
		return rand.Text()
	}
	if id := linkerID(path); id != "" {
		return id
	}
	sum, err := HashFile(path)
	if err != nil {
		return rand.Text()
	}
	return sum
})

// linkerID finds the hash of a program's content that the linker puts near its start, or returns "".
func linkerID(path string) string {
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	start := make([]byte, 16<<10)
	n, _ := io.ReadFull(file, start) // a shorter file is searched as far as it goes
	return string(regexp.MustCompile(`[\w-]{20}(/[\w-]{20}){3}`).Find(start[:n]))
}
