"""Writes source.dta, the made-up table that tables.yaml saves. Only a Stata file can bring labels to a study."""
import datetime

import pandas

words = ["Sète 東京 🙂", "", 'a "quote", a comma; a\ttab', "two\nlines", "=1+2", "0123", " padded ", "<b>&amp;_x000D_"]
pandas.DataFrame({
    "pay": [1234.5, None, -0.1, 1 / 3, 1e-300, 1.5e300, 2.0**53, 0],
    "sex": pandas.array([1, 2, 1, 2, 1, 2, 1, 2], "int8"),
    "born": pandas.to_datetime(["1959-12-31", None, "2024-02-29", "1970-01-01", "1900-03-01", "1850-06-15", "2100-12-31", "2000-01-01"]),
    "seen": pandas.to_datetime(["2024-02-29 23:59:59", None, "1969-12-31 12:00:00"] + ["2001-02-03 04:05:06"] * 5),
    "words": words,
}).to_stata("source.dta", write_index=False, version=118, convert_dates={"born": "td", "seen": "tc"},
            variable_labels={"pay": "Salaire brut, en €"}, value_labels={"sex": {1: "woman", 2: "man"}},
            time_stamp=datetime.datetime(2020, 1, 1))
