package csv

import (
	"strings"
	"testing"

	"refit/data"
)

// calm ends what read returns for a file with neither a note nor a warning.
const calm = "[] []"

func checkReadings(t *testing.T, options data.ReadOptions, cases map[string][]string) {
	t.Helper()
	for content, wants := range cases {
		got := read(content, options)
		for _, want := range wants {
			unwanted, isNegated := strings.CutPrefix(want, "!")
			if strings.Contains(got, unwanted) == isNegated {
				t.Errorf("%.80q\ngives %s\nwant  %s", content, got[max(0, len(got)-700):], want)
			}
		}
	}
}

// under makes a file of one column of interest.
func under(name string, cells ...string) string {
	return "n," + name + "\n1," + strings.Join(cells, "\n1,") + "\n"
}

func TestCodesKeepTheirSpelling(t *testing.T) {
	late := func(filler string, cells ...string) string {
		return under("x", append(strings.Fields(strings.Repeat(filler+" ", 300)), cells...)...)
	}
	checkReadings(t, data.ReadOptions{}, map[string][]string{
		under("x", "06.1", "06.10", "10.1"):                     {"x:text=06.1|06.10|10.1", `"x" is kept as text`},
		under("nace", "10.2", "10.20", "11.05"):                 {"nace:text=10.2|10.20|11.05"},
		under("x", "00123410", "26875E10"):                      {"x:text=00123410|26875E10"},
		under("x", "00123410", "2.68E+14"):                      {"x:text="},
		under("x", "12345678901234567.0", "5.0"):                {"x:text=12345678901234567.0|5.0"},
		late("45920010", "26875E10"):                            {"x:text=", "|26875E10["},
		late("5.0", "12345678901234567.0"):                      {"x:text="},
		late("2.3", "1.1", "1.2", "1.9", "1.10"):                {"x:text=", "|1.9|1.10["},
		under("x", "1.1", "1.10", "2.1"):                        {"x:number=", `"x" is read as numbers, but 1.10 (f.csv line 3)`},
		under("x", "01.11", "06.20"):                            {"x:number=1.11|6.2", "but 01.11"},
		under("x", "010537323", "94.91", "99.2"):                {"x:number=", "but 010537323"},
		under("x", "1.5", "1.50", "2"):                          {"x:number=1.5|1.5|2" + calm},
		under("x", "12.10", "12.1", "3.99"):                     {"x:number=12.1|12.1|3.99" + calm},
		under("x", "1e5", "25e3", "1e+20", "7"):                 {"x:number=100000|25000|100000000000000000000|7" + calm},
		under("x", "12406774100000000.0", "2.5", "0.125", "10"): {"x:number=12406774100000000|2.5|0.125|10" + calm},
	})
}

func TestListsOfAnswersAreNotCalmlyNumbers(t *testing.T) {
	checkReadings(t, data.ReadOptions{}, map[string][]string{
		"x,lat\n\"1,3\",47.11\n2,46.2\n":      {"x:text=1,3|2", `"x" is kept as text, since 1,3`},
		"x;n\n1,3;1\n2;2\n":                   {"x:number=1.3|2", `"x" is read as numbers, but 1,3`},
		"x;y\n1,3;10,25\n2;2\n":               {"x:number=1.3|2", `decimal comma in "y", "x"] []`},
		under("x", `"1,3"`, `"1,2,4"`, "2"):   {"x:text=1,3|1,2,4|2"},
		under("x", "1 2", "2 999", "1", "3"):  {"x:text=1 2|2 999|1|3"},
		under("x", "2 999", "1", "3"):         {`"x" is read as numbers, but 2 999`},
		under("x", "2 999", "12 500", "845"):  {"x:number=2999|12500|845" + calm},
		"x,y\n\"1,3\",2.155\n2,1.020\n4,17\n": {"y:number=2.155|1.02|17"},
	})
}

func TestAFileHasOneDecimalMark(t *testing.T) {
	checkReadings(t, data.ReadOptions{}, map[string][]string{
		"a,b\n2.155,\"19,47\"\n546,\"3,2\"\n": {"a:number=2155|546", `decimal comma in "b"`, `thousands in "a"] []`},
		"a,b\n2.155,1.234.567\n546,2\n":       {"a:number=2155|546 b:number=1234567|2"},
		"a,b\n2.155,\"Lyon, 3\"\n546,x\n":     {"a:number=2.155|546", calm},
		"a;b\n1,234;0,25\n":                   {"a:number=1.234", `decimal comma in "a", "b"] []`},
		"a;b\n47.11;19,47\n":                  {"a:number=47.11 b:number=19.47", `decimal points in "a" but decimal commas in "b"`},
	})
}

func TestAnswersAreNotMissingUnannounced(t *testing.T) {
	checkReadings(t, data.ReadOptions{}, map[string][]string{
		under("x", "None", "1", "2"):          {"x:number=|1|2", `"x" has 1 cell with None (first: f.csv line 2)`},
		under("x", "None", "Some"):            {"x:text=None|Some" + calm},
		under("x", "None", "None"):            {"x:text=None|None" + calm},
		under("country", "NA", "NA"):          {"country:text=NA|NA", "Namibia"},
		under("x", "NA", "ZA", "FR", "EU27"):  {`[NA in "x" is read as missing, though`},
		under("x", "NA", "Europe", "Asia"):    {`x:text=|Europe|Asia[text such as NA or NULL is read as missing in "x"`, "] []"},
		under("x", "NA", "1", "#N/A"):         {"x:number=|1|" + calm},
		under("x", "north", "#REF!", "#N/A"):  {"x:text=north||", `"x" has 2 cells like #REF! (first: f.csv line 3)`},
		under("x", "#SPILL!", "1", "#DIV/0!"): {"x:number=|1|", "2 cells like #SPILL!"},
		under("x", "#1", "#metoo!"):           {"x:text=#1|#metoo!" + calm},
	})
	checkReadings(t, data.ReadOptions{NA: []string{"-"}}, map[string][]string{
		under("x", "north", "#N/A", "NA"): {"x:text=north||NA", "1 cell like #N/A", `NA in "x" is kept as text`},
	})
}

func TestFlagsAreDroppedButNotUnits(t *testing.T) {
	checkReadings(t, data.ReadOptions{}, map[string][]string{
		under("x", ":", "..", "1.5"):                      {"x:number=||1.5" + calm},
		under("x", "12.3 p", ": c", "4.5 bep", "7"):       {"x:number=12.3||4.5|7", `after 2 numbers in "x" are dropped: bep, p] []`},
		"a,b\n1.5,2.5 p\n:,3.5 p\n":                       {"b:number=2.5|3.5"},
		under("x", "12 kg", "3 g"):                        {"x:text=12 kg|3 g"},
		under("x", "1.5 s", "2.5 s"):                      {"x:text=1.5 s|2.5 s"},
		under("x", "14", "12 a", "12 b", "3"):             {`"12 a" and "12 b"`, "!x:number"},
		"a,b\n:,12 b\n1.5,12\n2,12 e\n":                   {"!b:number"},
		"a,b\n:,1.5 m\n1.5,120 cm\n2,1.7\n3,1.8\n4,1.9\n": {"!b:number"},
	})
}

func TestAdviceOnStraysLeadsToNoWrongNumber(t *testing.T) {
	const census = "income,margin\n-,**\n\"250,000+\",***\n\"2,500-\",(X)\n100,1\n200,2\n300,3\n400,4\n"
	checkReadings(t, data.ReadOptions{}, map[string][]string{
		census: {
			`na: ["-", "**", "***", "(X)"]`, `("250,000+" and "2,500-") are not missing at random`,
			`number(replace(replace(income, "250,000+", "250000"), "2,500-", "2500"))`,
		},
		under("x", "1", "2", "12 kg", "3"):                {`Correct "12 kg"`, "!na: ["},
		under("x", "1", "2", "3", "*", "*", "**", "(NA)"): {`"x" cannot be used as it is: it has "*", "**", "(NA)"`},
	})
	checkReadings(t, data.ReadOptions{NA: []string{"-", "**", "***", "(X)", "250,000+", "2,500-"}}, map[string][]string{
		census: {"margin:number=|||1|2|3|4", `"income" has 250,000+, which "na" makes missing`},
	})
}

func TestCodePagesAreRecognised(t *testing.T) {
	defer func(size int) { chunkSize = size }(chunkSize)
	chunkSize = 1 << 16
	padding := strings.Repeat(strings.Repeat("x", 1000)+"|1\n", 300) // beyond the sample that is looked at first
	for name, words := range map[string]string{
		"windows-1251": "Москва Казань Самара", "koi8-u": "Москва Казань Самара", "ibm866": "Москва Казань Самара",
		"gb18030": "北京市 上海市 广东省", "big5": "臺北市 高雄市 新竹縣", "euc-kr": "서울특별시 부산광역시 경기도",
		"shift_jis": "東京都 大阪府 さいたま市", "euc-jp": "東京都 大阪府 さいたま市", "windows-1253": "Αθήνα Πάτρα Ηράκλειο",
		"windows-1250": "Łódź Białystok Gdańsk Świętokrzyskie Śląskie", "macintosh": "Genève Zürich Montréal Besançon",
		"Windows-1252": "Tromsø Genève Málaga São Þórshöfn Cookøerne 12€ m²",
	} {
		page, err := Encoding(name)
		if err != nil {
			t.Fatal(err)
		}
		rows, err := page.NewEncoder().String(strings.ReplaceAll(words, " ", "|1\n") + "|1\n")
		if err != nil {
			t.Fatal(err)
		}
		wants := []string{strings.ReplaceAll(words, " ", "|"), "is read as " + name + `; set "encoding"`, "] []"}
		checkReadings(t, data.ReadOptions{}, map[string][]string{"town|n\n" + rows: wants, "town|n\n" + padding + rows: wants})
	}
	checkReadings(t, data.ReadOptions{}, map[string][]string{
		under("x", "Lyon", "Rivières à Gaspé-N\xf4rd"): {"Rivières à Gaspé-Nôrd", "f.csv line 3 is not UTF-8"},
		under("x", "Москва", "Каз\xffань"):             {"Москва|Казÿань", "f.csv line 3 is not UTF-8"},
		"x|n\nSète|1\n" + padding + "L\xe9vis|1\n":     {"|Lévis", "!Ã", "f.csv line 303 is not UTF-8"},
		"x|n\nL\xe9vis|1\n" + padding + "Sète|1\n":     {"|Sète", "f.csv line 2 is not UTF-8"},
	})
	checkReadings(t, data.ReadOptions{Encoding: "utf-8"}, map[string][]string{
		under("x", "\xcc\xee\xf1\xea\xe2\xe0"): {"f.csv line 2 is not UTF-8", "(windows-1251, for example)"},
	})
}
