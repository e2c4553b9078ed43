refit: 1
stages:
  source: {load: source.dta}
  table:
    clean: source
    derive: {paid: pay > 0}
    rename: {words: "mots, \"dits\""}
  saved:
    matrix: {format: [parquet, arrow, csv, xlsx]}
    save: table
    to: saved.${format}
