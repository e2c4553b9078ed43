// Makes new_types.arrow and new_types.arrows, with the package apache-arrow (version 21): node make.cjs
const fs = require("fs");
const arrow = require("apache-arrow");

// Each column has three rows, of which the last is missing.
const column = (type, data) => arrow.makeData({ type, length: 3, nullCount: 1, nullBitmap: Uint8Array.of(3), data });
const words = (...values) => new Uint32Array(BigInt64Array.from(values).buffer);
const decimal32 = new arrow.Decimal(2, 9, 32);
const small = column(decimal32, new Uint32Array(Int32Array.of(12345, -250, 0).buffer));

const table = new arrow.Table(new arrow.RecordBatch({
  d32: small,
  d64: column(new arrow.Decimal(4, 18, 64), words(123456789012345n, -1n, 0n)),
  id: column(new arrow.Decimal(0, 18, 64), words(123456789012345678n, 7n, 0n)),
  coded: arrow.makeData({
    type: new arrow.Dictionary(decimal32, new arrow.Int8()), length: 3, nullCount: 0,
    data: Int8Array.of(1, 1, 0), dictionary: new arrow.Vector([small]),
  }),
  nothing: arrow.makeData({ type: new arrow.Null(), length: 3 }),
  record: arrow.makeData({ type: new arrow.Struct([new arrow.Field("d", decimal32, true)]), length: 3, children: [small] }),
  view: arrow.vectorFromArray(["short", "more than twelve bytes", null], new arrow.Utf8View()).data[0],
  half: column(new arrow.Float16(), Uint16Array.of(0x0001, 0x83ff, 0)),
}));
fs.writeFileSync("new_types.arrow", arrow.tableToIPC(table, "file"));
fs.writeFileSync("new_types.arrows", arrow.tableToIPC(table, "stream"));
