package codepage

import (
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
)

// Western is Windows-1252.
var Western = &Page{"windows-1252", charmap.Windows1252, western}

// pages starts with Western, and has the commoner of two that may agree first.
var pages = []*Page{
	Western,
	{"windows-1250", charmap.Windows1250, central},
	{"iso-8859-2", charmap.ISO8859_2, central},
	{"windows-1254", charmap.Windows1254, latin(unusual, "çğıİöşüâî")},
	{"windows-1257", charmap.Windows1257, latin(unusual, "ąčęėįšųūž", "āčēģīķļņšūž")},
	{"macintosh", charmap.Macintosh, western},
	{"ibm850", charmap.CodePage850, western},
	{"windows-1251", charmap.Windows1251, cyrillic},
	{"koi8-u", charmap.KOI8U, cyrillic},
	{"ibm866", charmap.CodePage866, cyrillic},
	{"iso-8859-5", charmap.ISO8859_5, cyrillic},
	{"windows-1253", charmap.Windows1253, greek},
	{"iso-8859-7", charmap.ISO8859_7, greek},
	{"windows-1255", charmap.Windows1255, alphabet("יוהלארמתבנשעדקםסחפכגןטצזךףץ", "םןךףץ")},
	{"windows-1256", charmap.Windows1256, alphabet("اليمونرتبةدسعهفكکقأجحإشطصىخزغضثذئءآپگچظؤژ", "ةى")},
	{"windows-874", charmap.Windows874, thai},
	{"gb18030", simplifiedchinese.GB18030, ideographs(simplifiedchinese.GBK, simplifiedCost)},
	{"big5", traditionalchinese.Big5, ideographs(traditionalchinese.Big5, traditionalCost)},
	{"shift_jis", japanese.ShiftJIS, ideographs(japanese.EUCJP, japaneseCost)},
	{"euc-jp", japanese.EUCJP, ideographs(japanese.EUCJP, japaneseCost)},
	{"euc-kr", korean.EUCKR, ideographs(korean.EUCKR, koreanCost)},
}

var (
	// A Western file often has names from many countries, so letters from several languages cost it little.
	western = latin(0.25, "éèêàâçîïôûùëœ", "äöüßé", "áéíóúñü", "ãõáéíóúâêôàç", "àèéìòù", "åäöé", "æøåé",
		"áéíóúýþæöð", "àèéíïòóúüç", "õäöüšž")
	central = latin(unusual, "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ")

	// These letters are roughly in order of frequency.
	cyrillic = alphabet("оаеинртслвкдмпуяіыгзбьйчхжшюцјъфэщїєёњљћђўџґ", "")
	greek    = alphabet("αοιετνσρηκπμλςυίάόέδγήωύχθφώβξζψϊΐϋ", "ς")
	thai     = alphabet("านรอกเงม่ยลัวี้ดทิสตะปบคหแพขจไชุใื์็ูโำศถึซผธณษญภฟฐฉฮฝ๊ฤฎฏ๋ฒฬฑฆๆฯ", "")
)
