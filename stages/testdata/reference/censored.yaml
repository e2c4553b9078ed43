refit: 1
stages:
  women: {load: ../../../specs/data/psid1976.csv}
  tobit: {fit: tobit, data: women, formula: hours ~ education + age + youngkids, right: 3000}
  effects: {effects: tobit}
  steps: {fit: heckman, method: two_step, data: women, equations: [participation ~ education + age + youngkids, log(wage) ~ education + experience]}
  selected: {effects: steps}
  trimmed: {sample: women, keep: {Works: hours > 0, Usual: {mahalanobis: [wage, hours], trim: 0.1}}}
  after: {describe: trimmed, columns: wage}
  paper: {report: all}
