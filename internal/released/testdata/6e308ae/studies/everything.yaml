refit: 1
title: Every kind of stage, model and test (simulated data)
note: Small samples at made-up parameters.
seed: 7
vars: {rows: 500, controls: x + w}
labels: {x: The regressor, region=south: In the south}

stages:
  towns:
    load: towns.csv
    columns: [town, region, rent, founded, code]
    types: {region: text, founded: date, rent: number}
    na: [-99]
    delimiter: ";"
    decimal: ","
    dates: dmy
    encoding: utf-8
    skip: 1
    source: Made up
    licence: None
    restricted: false
    expect: {rows: 4}
  tidy:
    clean: towns
    rename: {rent: price}
    missing: {code: [999]}
    recode: {region: {west: north}}
    derive: {dear: price > 1000}
    select: [town, region, price, code, dear]
    drop: [dear]
    sort: [-town]
    assert: {Numbered: town > 0}
  tidied: {describe: tidy}

  drawn:
    generate: ${rows}
    derive:
      x: normal()
      w: normal(0, 1)
      z: normal()
      q: uniform()
      u: normal()
      town: 1 + floor(4 * uniform())
      firm: floor(25 * uniform())
      year: floor(12 * uniform())
      weight: 0.5 + uniform()
      times: 1 + poisson(0.5)
      d: 0.7 * z + q + 0.5 * u + normal()
      y: 1 + 0.5 * x - 0.3 * w + 0.8 * d + u
  capped: {clean: drawn, winsorize: {w: 0.01, z: [0.01, 0.98]}}
  people: {join: [capped, tidy], on: town, how: left, relation: "m:1"}
  matched: {join: [capped, tidy], on: [town], how: inner}
  either: {join: [capped, tidy], on: [town], how: full}
  some:
    title: A sample
    note: With each kind of step.
    sample: people
    keep:
      Has a price: price > 0
      Not unusual: {mahalanobis: [x, w], trim: 0.05}
      By lot: {random: 0.8}
  stacked: {append: [some, matched], from: origin}
  by_origin: {aggregate: stacked, by: [origin, region], compute: {people: count(), mean_y: mean(y), all_x: sum(x)}}
  grouped: {describe: by_origin}
  summary: {describe: people, columns: [x, w, z, price], by: region, crosstab: [town, region]}
  saved:
    matrix: {format: [parquet, arrow, csv, xlsx]}
    save: by_origin
    to: groups.${format}

  ols:
    matrix: {vcov: [classical, robust, hc0, hc1, hc2, hc3]}
    fit: ols
    data: people
    formula: y ~ ${controls}
    vcov: ${vcov}
  terms: {fit: ols, data: people, formula: y ~ x * region + w^2 + log(q), weights: weight, level: 0.9}
  within: {fit: ols, data: people, formula: y ~ x + d, absorb: [firm, year], vcov: {cluster: firm}}
  two_way: {fit: ols, data: people, formula: y ~ x, frequency: times, vcov: {cluster: [firm, year]}, small_sample: false}
  resampled: {fit: ols, data: people, formula: y ~ x, vcov: {bootstrap: 49, cluster: firm}}
  instrumented:
    matrix: {model: [2sls, liml, gmm, control_function]}
    fit: ${model}
    data: people
    formula: y ~ x + w + d
    endogenous: [d]
    instruments: z + q
  weak: {test: anderson_rubin, model: "instrumented[2sls]", value: 0.8}
  normal_draw: {simulate: ols, data: people, formula: v ~ x, parameters: {intercept: 1, x: 2, sigma: 0.5}}
  normal: {fit: ols, data: normal_draw, formula: v ~ x, expect: {n: 500, coef.x.estimate: {value: 2, within: 0.1}}}

  choices:
    matrix: &links {link: [logit, probit]}
    simulate: ${link}
    data: people
    formula: a ~ x + w
    parameters: {intercept: 0.2, x: 1, w: -0.6}
  logit: &binary {fit: logit, data: "choices[logit]", formula: a ~ x + w}
  probit: {<<: *binary, fit: probit, algorithm: scoring, start: {x: 0.5}, max_iterations: 100}
  held: {<<: *binary, fit: probit, fix: {w: 0}, profile: {x: [0.4, 0.6]}}
  tied: {fit: probit, data: "choices[probit]", formula: a ~ x + w + z + u, equal: [[z, u]], algorithm: bhhh, vcov: opg}
  weighted: {<<: *binary, weights: weight, vcov: {cluster: firm}}
  counted: {<<: *binary, frequency: times, vcov: robust, level: 0.99}
  booted: {<<: *binary, vcov: {bootstrap: 29}}
  few: {sample: "choices[probit]", keep: {A third: q < 0.33}}
  score: {fit: max_score, data: few, formula: a ~ w + x, normalize: x, subsamples: 20, subsample_size: 40}
  kernel: {fit: klein_spady, data: few, formula: a ~ w + x, normalize: x, kernel: gaussian, bandwidth: 0.5}
  wald: {test: wald, model: probit, restrictions: [x + w = 0, intercept * x = 0.1]}
  lr: {test: lr, models: [held, probit]}
  lm:
    matrix: {information: [opg, hessian, expected]}
    test: lm
    models: [held, probit]
    information: ${information}
  criteria: {test: criteria, models: [logit, probit, held]}
  other: {<<: *binary, formula: a ~ x + z}
  vuong: {test: vuong, models: [probit, other]}
  cox: {test: cox, models: [probit, other], replications: 19}
  slopes: {effects: probit, type: slope, at: average}
  at_mean: {effects: probit, type: elasticity, at: mean, variables: [x]}
  odds: {effects: logit, type: odds_ratio}
  ratio: {derived: probit, compute: {ratio: w / x}}
  fitted: {predict: logit, into: {chance: response, xb: index, left: residual, odds: odds}}
  fitted_summary: {describe: fitted, columns: [chance, xb, left, odds]}
  redrawn: {simulate: weighted, data: some}
  redrawn_summary: {describe: redrawn, columns: [a]}
  errors: {collect: [ols], values: {se: coef.x.se}}
  errors_summary: {describe: errors}

  pairs: {simulate: biprobit, data: people, equations: &two [a ~ x, b ~ w], parameters: {a.intercept: 0.2, a.x: 1, b.intercept: -0.2, b.w: 1, rho: 0.4}}
  biprobit: {fit: biprobit, data: pairs, equations: *two, profile: {rho: {from: 0, to: 0.4, by: 0.2}}}
  recursive: {fit: biprobit, data: pairs, equations: [a ~ x, b ~ w + a]}
  pair_effects: {effects: recursive, variables: [x]}
  cells: {predict: biprobit, data: some, into: {p00: p00, p01: p01, p10: p10, p11: p11, ia: index.a}}
  cells_summary: {describe: cells, columns: [p00, p01, p10, p11, ia]}
  played:
    simulate: nash
    data: people
    equations: *two
    if_two_equilibria: 0.5
    if_no_equilibrium: equal
    parameters: {a.intercept: 0.8, a.x: 1, a.b: -1.5, b.intercept: -0.8, b.w: 1, b.a: 1.5, rho: 0}
  nash: {fit: nash, data: played, equations: *two, fix: {rho: 0}}
  mixed: {fit: nash, data: played, equations: *two, fix: {rho: 0, a.b: -1.5, b.a: 1.5}, if_no_equilibrium: mixed, if_two_equilibria: 0.3}
  led:
    simulate: stackelberg
    data: people
    equations: *two
    leader: a
    parameters: {a.intercept: 0.5, a.x: 1, alpha0: -1, alpha1: 0, b.intercept: -0.8, b.w: 1, b.a: 1.5, rho: 0}
  stackelberg: {fit: stackelberg, data: led, equations: *two, leader: a, fix: {rho: 0, alpha1: 0}}
  game_effects: {effects: nash, variables: [x]}

  censored: {simulate: tobit, data: people, formula: h ~ x, left: 0, right: 2, parameters: {intercept: 0.5, x: 1, sigma: 1}}
  tobit: {fit: tobit, data: censored, formula: h ~ x, left: 0, right: 2}
  tobit_effects: {effects: tobit}
  selected:
    simulate: heckman
    data: people
    equations: &selection [s ~ x + z, pay ~ x]
    parameters: {s.intercept: 0.3, s.x: 0.5, s.z: 1, pay.intercept: 1, pay.x: 1, sigma: 1, rho: 0.5}
  heckman:
    matrix: {method: [ml, two_step]}
    fit: heckman
    data: selected
    equations: *selection
    method: ${method}

  chosen:
    simulate: sector_choice
    data: people
    equations: *two
    parameters: {a.intercept: 0.3, a.x: 1, b.intercept: 0, b.w: 1, psi0: 0.4, psi1: 0.4, rho: 0}
  sector_choice: {fit: sector_choice, data: chosen, equations: *two, fix: {rho: 0}, equal: [[psi0, psi1]]}
  worked:
    simulate: sector_hours
    data: people
    equations: &hours [h0 ~ x + q, h1 ~ w + q]
    parameters: {h0.intercept: 0.6, h0.x: 0.8, h0.q: -0.3, h1.intercept: 0.4, h1.w: 0.6, h1.q: 0.1, psi0: 0.3, psi1: 0.3, sigma0: 0.8, sigma1: 0.6, rho: 0.2}
  sector_hours: {fit: sector_hours, data: worked, equations: *hours}
  paid:
    simulate: sector_wages
    data: people
    <<: &wages {equations: *hours, log_wages: [l0, l1], reservation: ~ z, wedges: [q]}
    parameters:
      {h0.intercept: 0.6, h0.x: 0.8, h0.q: -0.3, h1.intercept: 0.4, h1.w: 0.6, h1.q: 0.1, reservation.intercept: 0.2, reservation.z: 0.3,
       theta0: 0.3, theta1: 1, psi: 0.6, sigma0: 0.8, sigma1: 0.5, sigma_r: 0.6, sigma_m: 0.15, rho01: 0.3, rho0r: -0.3, rho1r: -0.3}
  sector_wages: {<<: *wages, fit: sector_wages, data: paid}

  paper:
    formats: [xlsx, md, html, tex]
    language: fr
    digits: 2
    stars: [0.05, 0.01]
    below: ci
    order: [w, x]
    drop: [intercept]
    report:
      - heading: Estimates
      - text: Some prose.
      - [logit, probit]
      - {table: instrumented, title: Instruments, note: Four estimators., keep: [d]}
      - wald
  whole: {report: all, formats: md, stars: false}
