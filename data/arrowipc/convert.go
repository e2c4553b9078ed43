package arrowipc

import (
	"math"
	"math/big"
	"slices"
	"unicode/utf8"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/decimal128"
	"github.com/apache/arrow/go/v15/arrow/decimal256"
	"github.com/apache/arrow/go/v15/arrow/float16"

	"refit/data"
	"refit/data/internal/arrowconv"
	"refit/internal/budget"
	"refit/internal/large"
)

func length(chunks []arrow.Array) (rows int) {
	for _, chunk := range chunks {
		rows += chunk.Len()
	}
	return rows
}

// collect converts every value of the chunks, with absent for nulls.
func collect[T, U any](chunks []arrow.Array, absent U, convert func(T) U) []U {
	out := large.Make[U](length(chunks))[:0]
	for _, chunk := range chunks {
		values := chunk.(interface{ Value(int) T })
		for i := range chunk.Len() {
			if chunk.IsNull(i) {
				out = append(out, absent)
			} else {
				out = append(out, convert(values.Value(i)))
			}
		}
	}
	return out
}

func floats[T any](kind data.Kind, chunks []arrow.Array, convert func(T) float64) (data.Column, bool) {
	return data.NewColumn("", kind, collect(chunks, math.NaN(), convert)), true
}

func widen[T ~int8 | ~int16 | ~int32 | ~uint8 | ~uint16 | ~uint32 | ~float32 | ~float64](x T) float64 {
	return float64(x)
}

func integers[T int64 | uint64](chunks []arrow.Array) (data.Column, bool) {
	present := collect(chunks, false, func(T) bool { return true })
	return arrowconv.Integers(collect(chunks, 0, func(x T) T { return x }), present), true
}

func texts[T string | []byte](chunks []arrow.Array) (data.Column, bool) {
	var dictionary data.Dictionary
	codes := collect(chunks, -1, func(x T) int32 { return dictionary.CodeBytes([]byte(x)) })
	invalid := slices.ContainsFunc(dictionary.Levels, func(level string) bool { return !utf8.ValidString(level) })
	return data.NewText("", codes, dictionary.Levels), !invalid
}

func convert(kind arrow.DataType, chunks []arrow.Array) (data.Column, bool) {
	switch kind := kind.(type) {
	case *arrow.Float64Type:
		return floats(data.Number, chunks, widen[float64])
	case *arrow.Float32Type:
		column, ok := floats(data.Number, chunks, widen[float32])
		return column.WithPrecision(data.Single), ok
	case *arrow.Float16Type:
		column, ok := floats(data.Number, chunks, func(x float16.Num) float64 { return arrowconv.FromHalf(x.Uint16()) })
		return column.WithPrecision(data.Half), ok
	case *arrow.Int8Type:
		return floats(data.Number, chunks, widen[int8])
	case *arrow.Int16Type:
		return floats(data.Number, chunks, widen[int16])
	case *arrow.Int32Type:
		return floats(data.Number, chunks, widen[int32])
	case *arrow.Uint8Type:
		return floats(data.Number, chunks, widen[uint8])
	case *arrow.Uint16Type:
		return floats(data.Number, chunks, widen[uint16])
	case *arrow.Uint32Type:
		return floats(data.Number, chunks, widen[uint32])
	case *arrow.Int64Type:
		return integers[int64](chunks)
	case *arrow.Uint64Type:
		return integers[uint64](chunks)
	case *arrow.BooleanType:
		return floats(data.Bool, chunks, func(x bool) float64 {
			if x {
				return 1
			}
			return 0
		})
	case *arrow.Date32Type:
		return floats(data.Date, chunks, arrowconv.Days[arrow.Date32])
	case *arrow.Date64Type:
		return floats(data.Date, chunks, func(x arrow.Date64) float64 {
			return math.Floor(arrowconv.Seconds(int64(x), 1000) / data.SecondsPerDay)
		})
	case *arrow.TimestampType:
		perSecond := int64(1e9 / kind.Unit.Multiplier())
		return floats(data.Time, chunks, func(x arrow.Timestamp) float64 { return arrowconv.Seconds(int64(x), perSecond) })
	case *arrow.Decimal128Type:
		budget.Require(arrowconv.DecimalSize * int64(length(chunks)))
		return arrowconv.Decimals(collect[decimal128.Num, *big.Int](chunks, nil, decimal128.Num.BigInt), int(kind.Scale)), true
	case *arrow.Decimal256Type:
		budget.Require(arrowconv.DecimalSize * int64(length(chunks)))
		return arrowconv.Decimals(collect[decimal256.Num, *big.Int](chunks, nil, decimal256.Num.BigInt), int(kind.Scale)), true
	case newNumber:
		budget.Require(arrowconv.DecimalSize * int64(length(chunks)))
		return arrowconv.Decimals(collect(chunks, nil, kind.unscaled), kind.scale), true
	case *arrow.NullType:
		return data.NewColumn("", data.Number, data.Repeat(math.NaN(), length(chunks))), true
	case *arrow.StringType, *arrow.LargeStringType, *arrow.StringViewType:
		return texts[string](chunks)
	case *arrow.BinaryType, *arrow.LargeBinaryType, *arrow.BinaryViewType:
		return texts[[]byte](chunks)
	case *arrow.DictionaryType:
		return lookUp(kind, chunks)
	}
	return data.Column{}, false
}

func lookUp(kind *arrow.DictionaryType, chunks []arrow.Array) (data.Column, bool) {
	var dictionaries []arrow.Array
	rows := large.Make[int32](length(chunks))[:0]
	offset := 0
	for _, chunk := range chunks {
		encoded := chunk.(*array.Dictionary)
		size := encoded.Dictionary().Len()
		for i := range encoded.Len() {
			if encoded.IsNull(i) {
				rows = append(rows, -1)
			} else if index := encoded.GetValueIndex(i); index >= 0 && index < size {
				rows = append(rows, int32(offset+index))
			} else {
				return data.Column{}, false
			}
		}
		dictionaries, offset = append(dictionaries, encoded.Dictionary()), offset+size
	}
	values, ok := convert(kind.ValueType, dictionaries)
	if !ok {
		return values, false
	}
	return values.Take(rows), true
}
