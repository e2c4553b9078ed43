refit: 1
stages:
  panel: {load: psid7682.csv}
  counted: {clean: panel, derive: {times: year - 1976}}
  weighted:
    matrix: {kind: [hc0, hc2, hc3]}
    <<: &wage {fit: ols, data: counted, formula: log(wage) ~ weeks + union + experience^2}
    weights: education
    vcov: ${kind}
  two_way: {<<: *wage, weights: education, vcov: {cluster: [id, experience]}}
  repeated: {<<: *wage, frequency: times, vcov: hc3}
  few: {sample: panel, keep: {Unbalanced: id <= 120 and (id + year) % 5 != 0}}
  nested: &within {<<: *wage, data: few, absorb: [year, id, occupation], weights: education, vcov: {cluster: id}}
  absorbed: {<<: *within, matrix: {kind: [classical, hc1, hc3]}, vcov: ${kind}}
  predicted: {predict: nested, into: {p: response}}
  fitted: {describe: predicted, columns: [p]}

  women: {load: ../../../specs/data/psid1976.csv}
  workers: {sample: women, keep: {Works: hours > 0}}
  liml: &iv
    fit: liml
    data: workers
    formula: log(wage) ~ education + experience + age
    endogenous: [education, experience]
    instruments: meducation * city + hage + oldkids
  iv: {<<: *iv, fit: 2sls, matrix: {kind: [classical, robust, hc0]}, vcov: ${kind}}
  iv_cluster: {<<: *iv, fit: 2sls, vcov: {cluster: hage}}
  gmm: {<<: *iv, fit: gmm, small_sample: false}
  control: {<<: *iv, fit: control_function}
  one: {<<: *iv, formula: log(wage) ~ education, endogenous: education, instruments: [meducation, feducation], vcov: robust}
  ar: {test: anderson_rubin, model: one, value: 0.1}
  slopes: {effects: control}
  paper: {report: all}
