package xlsx

import "refit/data"

// Sheet names the sheet that Read takes, whether the options give its name, its number or neither.
func Sheet(file data.File, options data.ReadOptions) (string, error) {
	b, err := openBook(file)
	if err != nil {
		return "", err
	}
	chosen, err := b.choose(options.Sheet, &data.Log{})
	return chosen.Name, err
}
