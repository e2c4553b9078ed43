refit: 1
stages:
  women: {load: ../../../specs/data/psid1976.csv}
  workers: {sample: women, keep: {Works: participation == "yes"}}
  summary: {describe: workers}
  ols: &ols {fit: ols, data: workers, formula: log(wage) ~ city * education + experience^2 + factor(youngkids)}
  robust: {<<: *ols, data: women, vcov: robust}
  through: {fit: ols, data: women, formula: hours ~ age + education - 1}
  logit: &logit {fit: logit, data: women, formula: participation ~ education + age + age^2 + youngkids}
  held: {<<: *logit, fix: {youngkids: -1}, start: {age: 0.1}}
  lr: {test: lr, models: [logit, held]}
