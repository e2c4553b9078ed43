package codepage

import (
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
)

// What a character costs, by how seldom it is written where it stands.
// Every text that is charged starts and ends with a space.
const (
	unusual    = 1.5
	odd        = 3.0
	impossible = 8.0
)

func isASCIILetter(r rune) bool { return r < utf8.RuneSelf && unicode.IsLetter(r) }

func isHighLetter(r rune) bool { return r >= utf8.RuneSelf && isLetter(r) }

// isLetter counts Thai's vowel marks, but not the letters that serve as symbols.
func isLetter(r rune) bool {
	return (unicode.IsLetter(r) || unicode.IsMark(r)) && !strings.ContainsRune("ªºµƒˆˇ", r)
}

func symbolCost(before, r, after rune) float64 {
	inside := isLetter(before) && isLetter(after)
	switch {
	case r == utf8.RuneError || unicode.IsControl(r):
		return impossible
	case r == '’' && !isLetter(before) && isLetter(after):
		return unusual
	case strings.ContainsRune("’´–—\u00a0\u00ad·", r):
		return 0.2
	case inside:
		return odd
	case strings.ContainsRune("«»“”‘„€°…", r), strings.ContainsRune("¿¡£¥§µ•±", r) && !isLetter(before):
		return 0.2
	case strings.ContainsRune("²³ºª®™©†", r) && !isLetter(after):
		return 0.5
	case isLetter(before) || isLetter(after):
		return odd
	}
	return 0.7
}

// caseCost charges for a capital after a small letter, and for a small letter after two capitals.
func caseCost(text []rune, i int) float64 {
	before, r, after := text[i-1], text[i], text[i+1]
	switch {
	case unicode.IsUpper(r) && unicode.IsLower(before):
		return odd
	case unicode.IsLower(r) && r != 'ß' && isASCIILetter(after) && unicode.IsUpper(after):
		return unusual
	case unicode.IsUpper(r) && unicode.IsUpper(before) && unicode.IsLower(after):
		return unusual
	}
	return 0
}

// latin charges text as the language that suits it best, given each one's letters and the cost of any other.
func latin(foreign float64, languages ...string) func([]rune) float64 {
	return func(text []rune) float64 {
		total, strangers := 0.0, make([]float64, len(languages))
		for i, r := range text {
			switch {
			case r < utf8.RuneSelf:
			case !isLetter(r):
				total += symbolCost(text[i-1], r, text[i+1]) + crowdCost(text, i)
			default:
				total += caseCost(text, i) + neighbourCost(text, i)
				for j, letters := range languages {
					if !strings.ContainsRune(letters, r) && !strings.ContainsRune(letters, unicode.ToLower(r)) {
						strangers[j] += foreign
					}
				}
			}
		}
		return total + slices.Min(strangers)
	}
}

// crowdCost charges for a symbol after three other characters beyond ASCII.
func crowdCost(text []rune, i int) float64 {
	if i >= 3 && slices.Min(text[i-3:i]) >= utf8.RuneSelf && text[i] != text[i-1] {
		return unusual
	}
	return 0
}

// neighbourCost charges for an accented letter where no language puts it.
func neighbourCost(text []rune, i int) float64 {
	const vowels = "aeiouáéíóúý"
	before, r, after := unicode.ToLower(text[i-1]), unicode.ToLower(text[i]), unicode.ToLower(text[i+1])
	beforeVowel, afterVowel := strings.ContainsRune(vowels, after), strings.ContainsRune(vowels, before)
	switch {
	case isHighLetter(before) && isHighLetter(text[i-2]):
		return odd
	case strings.ContainsRune("èìòùêæ", r) && beforeVowel, r == 'ø' && beforeVowel && !strings.ContainsRune("eyý", after),
		r == 'è' && !isLetter(before) && isLetter(after) && !strings.ContainsRune("rvm", after),
		r == 'ì' && isLetter(after), r == 'æ' && afterVowel,
		r == 'ñ' && isLetter(after) && !beforeVowel, r == 'œ' && !strings.ContainsRune("uidns", after), r == 'ÿ',
		r == 'ð' && !isLetter(before), r == 'þ' && isLetter(before), r == 'ý' && !isLetter(after),
		r == 'ã' && isLetter(after) && !strings.ContainsRune("oes", after):
		return unusual
	case isHighLetter(before):
		return 0.5
	}
	return 0
}

// alphabet charges for a script other than Latin, given its letters, commonest first, and those that only end words.
func alphabet(letters, finals string) func([]rune) float64 {
	ranked := []rune(letters)
	return func(text []rune) (total float64) {
		for i, r := range text {
			if r < utf8.RuneSelf {
				continue
			}
			before, after := text[i-1], text[i+1]
			if !isLetter(r) {
				total += symbolCost(before, r, after)
				continue
			}
			rank := slices.Index(ranked, unicode.ToLower(r))
			touchesLatin := isASCIILetter(before) || isASCIILetter(after)
			if rank < 0 || touchesLatin || strings.ContainsRune(finals, r) && isLetter(after) {
				total += odd
				continue
			}
			total += 0.1 + 1.2*math.Pow(float64(rank)/float64(len(ranked)), 2) + caseCost(text, i)
			switch {
			case !isLetter(before) && !isLetter(after): // alone, it may as well be a Western symbol
				total += 0.7
			case unicode.IsUpper(r) && unicode.IsUpper(before): // Chinese and Korean bytes look like capitals
				total += 0.2
			}
		}
		return total
	}
}

// ideographs charges for characters of two bytes by where a national standard puts them, since each
// has its common characters together.
func ideographs(standard encoding.Encoding, cost func(r rune, code int) float64) func([]rune) float64 {
	return func(text []rune) (total float64) {
		encoder := standard.NewEncoder()
		for i, r := range text {
			if r < utf8.RuneSelf {
				continue
			}
			code, err := encoder.String(string(r))
			switch {
			case r == utf8.RuneError || err != nil || len(code) != 2:
				total += impossible
			case strings.ContainsRune("\u3000、。，・（）：「」～％", r):
				total += 0.5
			default:
				total += cost(r, int(code[0])<<8|int(code[1]))
			}
			if isASCIILetter(text[i-1]) || isASCIILetter(text[i+1]) {
				total += unusual
			}
		}
		return total
	}
}

// The characters commonest in names of places, people and statistics.
const (
	commonHan = "的一是不了在有人中大上国國年月日市省县縣区區州北南东東西京山海江河湖川天地女男性名生业業产產工农農" +
		"数數度率入出公司学學金民行高新城安平本部分合计計总總全王李张張林田村町都府道県台臺阿斯拉尔爾亚亞利克尼"
	commonHangul = "이다의는에을를하가고지기서한로시도사리자대수아구인정부전상일성주동경남북산해소제원장국나라스화여" +
		"울광천강충군면읍명연월년계김박최역업득용트르니비미공과관교문보세신안영오우유조중진청양합별"
)

func hanCost(r rune, isFirstLevel bool) float64 {
	switch {
	case strings.ContainsRune(commonHan, r):
		return 0.2
	case isFirstLevel:
		return 1
	}
	return odd + 1
}

func simplifiedCost(r rune, code int) float64 {
	return hanCost(r, code >= 0xb0a1 && code <= 0xd7f9 && code&0xff >= 0xa1)
}

func traditionalCost(r rune, code int) float64 { return hanCost(r, code >= 0xa440 && code <= 0xc67e) }

func japaneseCost(r rune, code int) float64 {
	switch {
	case code >= 0xa4a1 && code <= 0xa5f6, r == 'ー': // kana
		return 0.2
	case code>>8 == 0x8e: // half-width kana, which take one byte in Shift JIS
		return unusual
	}
	return hanCost(r, code >= 0xb0a1 && code <= 0xcfd3)
}

func koreanCost(r rune, code int) float64 {
	switch {
	case strings.ContainsRune(commonHangul, r):
		return 0.2
	case code >= 0xb0a1 && code <= 0xc8fe && code&0xff >= 0xa1:
		return 1.2
	}
	return odd + 1
}
