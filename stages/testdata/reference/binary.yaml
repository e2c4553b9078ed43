refit: 1
stages:
  raw: {load: ../../../specs/data/psid1976.csv}
  women: {clean: raw, derive: {mother: youngkids > 0}}
  workers: {sample: women, keep: {Works: hours > 0}}
  logit: &logit {fit: logit, data: women, formula: participation ~ education + age + age^2 + youngkids + city}
  cov: {<<: *logit, matrix: {kind: [robust, opg]}, vcov: ${kind}}
  cluster: {<<: *logit, vcov: {cluster: age}}
  two_way: {<<: *logit, vcov: {cluster: [age, experience]}}
  weighted: {<<: *logit, weights: hage}
  repeated: {<<: *logit, frequency: oldkids, vcov: robust}
  tied: {<<: *logit, formula: participation ~ age + youngkids + oldkids, equal: [[youngkids, oldkids]]}
  profiled: {<<: *logit, profile: {youngkids: {from: -2, to: 0, by: 1}}}
  scoring: {<<: *logit, fit: probit, matrix: {by: [scoring, bhhh]}, algorithm: ${by}, vcov: expected}
  small: {<<: *logit, fit: probit, formula: participation ~ education + age + age^2}
  lm: {test: lm, models: [small, scoring[scoring]]}
  wald: {test: wald, model: logit, restrictions: [education * youngkids = -0.3, "`city=yes` = 0"]}
  peak: {derived: logit, compute: {age: "-age / (2 * `age^2`)"}}
  rich: {<<: *logit, formula: participation ~ city * education + log(fincome) + age + age^2 + mother}
  average: {effects: rich}
  elasticity: {effects: rich, type: elasticity}
  at_mean: {effects: rich, at: mean}
  odds: {effects: logit, type: odds_ratio}
  predicted: {predict: logit, data: workers, into: {p: response, r: residual, o: odds}}
  predictions: {describe: predicted, columns: [p, r, o]}
  paper: {report: all}
