refit: 1
vars: {most: 5, least: 0, rows: 5, model: ols}
stages:
  d: {load: d.csv, expect: {rows: "${rows}"}}
  checked: {clean: d, assert: {Large enough: "x > ${least}"}}
  some: {sample: checked, keep: {Small: "x <= ${most}"}}
  line: {fit: "${model}", data: some, formula: y ~ x}
