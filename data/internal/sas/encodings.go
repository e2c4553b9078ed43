package sas

import (
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
)

// unstatedEncodings say nothing of text beyond ASCII: that of old files, "us-ascii" and "any".
var unstatedEncodings = []byte{0, 28, 204}

// encodings are by SAS's number. Latin-1 and Latin-5 are read as the Windows code pages that extend them.
var encodings = map[byte]encoding.Encoding{
	20: unicode.UTF8,

	29: charmap.Windows1252, 30: charmap.ISO8859_2, 31: charmap.ISO8859_3, 32: charmap.ISO8859_4,
	33: charmap.ISO8859_5, 34: charmap.ISO8859_6, 35: charmap.ISO8859_7, 36: charmap.ISO8859_8,
	37: charmap.Windows1254, 38: charmap.ISO8859_10, 39: charmap.Windows874, 40: charmap.ISO8859_15,
	227: charmap.ISO8859_14, 242: charmap.ISO8859_13,

	41: charmap.CodePage437, 42: charmap.CodePage850, 43: charmap.CodePage852, 45: charmap.CodePage858,
	46: charmap.CodePage862, 48: charmap.CodePage865, 49: charmap.CodePage866, 51: charmap.Windows874,
	58: charmap.CodePage860, 59: charmap.CodePage863,

	60: charmap.Windows1250, 61: charmap.Windows1251, 62: charmap.Windows1252, 63: charmap.Windows1253,
	64: charmap.Windows1254, 65: charmap.Windows1255, 66: charmap.Windows1256, 67: charmap.Windows1257,
	68: charmap.Windows1258,

	69: charmap.Macintosh, 76: charmap.MacintoshCyrillic, 246: charmap.MacintoshCyrillic,

	118: traditionalchinese.Big5, 123: traditionalchinese.Big5,
	125: simplifiedchinese.GB18030, 126: simplifiedchinese.GBK, 128: simplifiedchinese.GBK,
	205: simplifiedchinese.GB18030,
	134: japanese.EUCJP, 136: japanese.ShiftJIS, 137: japanese.ShiftJIS, 138: japanese.ShiftJIS,
	167: japanese.ISO2022JP, 248: japanese.ShiftJIS,
	140: korean.EUCKR, 141: korean.EUCKR, 142: korean.EUCKR,
}
