"""The simulated data and the specs that the benchmarks run."""
import numpy
import pandas

REGRESSORS = [f"x{j}" for j in range(1, 11)]
TERMS = " + ".join(REGRESSORS)
FITS = {
    "logit": f"fit: logit, formula: d ~ {TERMS}",
    "probit": f"fit: probit, formula: d ~ {TERMS}",
    "2sls": f"fit: 2sls, formula: y ~ {TERMS}, endogenous: [x1], instruments: z1 + z2",
}
EQUATIONS = "equations: [a ~ x1 + x2 + x3 + x4, b ~ x1 + x2 + x5 + x6]"
GRETL_FITS = {
    "logit": "logit d const X",
    "probit": "probit d const X",
    "2sls": "tsls y const X ; const z1 z2 " + " ".join(REGRESSORS[1:]),
    "biprobit": "biprobit a b const x1 x2 x3 x4 ; const x1 x2 x5 x6",
}
COLUMNS = len(REGRESSORS) + 4


def write_people(path, rows):
    """Ten regressors, two instruments for x1, and a continuous and a binary outcome."""
    random = numpy.random.default_rng(1)
    data = pandas.DataFrame(random.normal(size=(rows, 12)), columns=REGRESSORS + ["z1", "z2"])
    shock = random.normal(size=rows)
    data["x1"] += 0.5 * (data.z1 + data.z2 + shock)
    index = data[REGRESSORS].to_numpy() @ numpy.linspace(0.5, -0.4, 10)
    data["y"] = index + shock + random.normal(size=rows)
    data["d"] = (index + random.logistic(size=rows) > 0).astype(int)
    numpy.savetxt(path, data, fmt=["%.6f"] * 13 + ["%d"], delimiter=",", header=",".join(data), comments="")


# Each model's keys, the peer in R, and the coefficient that is checked.
MODELS = {
    "ordered_probit": (f"formula: k ~ {TERMS}", "polr", "x1"),
    "multinomial_logit": (f"formula: k ~ {TERMS}", "multinom", "4.x1"),
    "quantile": (f"formula: y ~ {TERMS}", "quantreg's fn", "x1"),
}


def write_choices(path, rows, categories):
    """Ten regressors, a continuous outcome y, and its quantile group k, from 0."""
    random = numpy.random.default_rng(1)
    data = pandas.DataFrame(random.normal(size=(rows, 10)), columns=REGRESSORS)
    data["y"] = data.to_numpy() @ numpy.linspace(0.5, -0.4, 10) + random.normal(size=rows)
    data["k"] = pandas.qcut(data.y, categories, labels=False)
    numpy.savetxt(path, data, fmt=["%.6f"] * 11 + ["%d"], delimiter=",", header=",".join(data), comments="")


def write_jobs(path, workers=100_000, firms=10_000, years=10):
    """A panel of workers, of whom 15% move to another firm each year, with five regressors and three outcomes."""
    random = numpy.random.default_rng(1)
    firm = random.integers(firms, size=(workers, years))
    for year in range(1, years):
        firm[:, year] = numpy.where(random.random(workers) < 0.15, firm[:, year], firm[:, year - 1])
    rows, firm = workers * years, firm.ravel()
    data = pandas.DataFrame({"worker": numpy.arange(rows) // years, "year": 2000 + numpy.arange(rows) % years, "firm": firm})
    data["region"] = random.integers(200, size=rows)
    own, pay, local = random.normal(size=workers)[data.worker], random.normal(size=firms)[firm], random.normal(size=200)[data.region]
    for name in REGRESSORS[:5]:
        data[name] = random.normal(size=rows) + 0.3 * own + 0.3 * pay
    index = data[REGRESSORS[:5]].to_numpy() @ numpy.linspace(0.3, -0.2, 5)
    data["y"] = index + own + pay + 0.05 * (data.year - 2000) + random.normal(size=rows)
    data["d"] = (index + 0.5 * local + random.logistic(size=rows) > 0).astype(int)
    data["count"] = random.poisson(numpy.exp(index + 0.5 * pay + 0.02 * (data.year - 2000)))
    numpy.savetxt(path, data, fmt=["%d"] * 4 + ["%.6f"] * 6 + ["%d"] * 2, delimiter=",", header=",".join(data), comments="")


def write_survey(path, rows=200_000, columns=200):
    """A Stata file of doubles, of which three are used."""
    names = [f"v{j}" for j in range(columns)]
    names[50], names[100], names[150] = "y", "x1", "x2"
    data = pandas.DataFrame(numpy.random.default_rng(1).normal(size=(rows, columns)), columns=names)
    data["y"] += data.x1 - data.x2
    data.to_stata(path, write_index=False, version=118)


def write_registers(persons, incomes, rows):
    """Two files with the same people in different orders, known by text ids, in households of about four."""
    random = numpy.random.default_rng(1)
    person = numpy.array([f"P{n:09X}" for n in random.choice(16**9, rows, replace=False)])
    household = numpy.array([f"H{n:08X}" for n in random.choice(16**8, rows // 4, replace=False)])[random.integers(rows // 4, size=rows)]
    x1, order = random.normal(size=rows), random.permutation(rows)
    pandas.DataFrame({"person": person, "household": household, "x1": x1}).to_csv(persons, index=False, float_format="%.6f")
    pandas.DataFrame({"person": person[order], "y": (x1 + random.normal(size=rows))[order]}).to_csv(incomes, index=False, float_format="%.6f")


def write_extract(path, rows=100_000):
    """A hundred columns, as in a census extract: one-digit codes, five of text and three of decimals."""
    random = numpy.random.default_rng(1)
    data = pandas.DataFrame(random.integers(10, size=(rows, 100)), columns=[f"v{j}" for j in range(100)])
    for j in range(19, 100, 20):
        data[f"v{j}"] = [f"state_{n}" for n in random.integers(50, size=rows)]
    for j in (50, 52, 54):
        data[f"v{j}"] = random.uniform(0, 200, size=rows).round(4)
    data.to_csv(path, index=False)


EXTRACT = ("raw: {load: extract.csv}", "data: {sample: raw, keep: {Adult: v31 > 1}}",
           "fit: {fit: ols, data: data, formula: v50 ~ v52 + v54}", "paper: {report: [data, fit]}")


def repeat_rows(source, path, times):
    header, body = source.read_bytes().split(b"\n", 1)
    with path.open("wb") as file:
        file.write(header + b"\n")
        for _ in range(times):
            file.write(body)


def spec(*stages):
    return "refit: 1\nstages:\n" + "".join(f"  {stage}\n" for stage in stages)


def fit_spec(file, fit):
    return spec(f"data: {{load: {file}}}", f"fit: {{data: data, {fit}}}", "paper: {report: [fit]}")


FIVE = " + ".join(REGRESSORS[:5])
# For each name in peers/work.R: the work, and refit's whole study.
WORK = {
    "iv": ("2SLS, 10 regressors", fit_spec("people.csv", FITS["2sls"])),
    "logit": ("Logit, 10 regressors", fit_spec("people.csv", FITS["logit"])),
    "workers": ("100,000 workers and 10 years absorbed, clustered", fit_spec(
        "jobs.csv", f"fit: ols, formula: y ~ {FIVE}, absorb: [worker, year], vcov: {{cluster: worker}}")),
    "firms": ("The same with 10,000 firms, 15% moving each year", fit_spec(
        "jobs.csv", f"fit: ols, formula: y ~ {FIVE}, absorb: [worker, firm, year], vcov: {{cluster: worker}}")),
    "stata": ("Two regressors from a Stata file of 200,000 by 200", fit_spec("survey.dta", "fit: ols, formula: y ~ x1 + x2")),
    "join": ("Join on 1M text ids, aggregate by a text id, fit", spec(
        "persons: {load: persons.csv}", "incomes: {load: incomes.csv}", "both: {join: [persons, incomes], on: person}",
        "homes: {aggregate: both, by: household, compute: {y: mean(y), x1: mean(x1)}}",
        "fit: {fit: ols, data: homes, formula: y ~ x1}", "paper: {report: [fit]}")),
    "factor": ("Logit with a factor of 200 levels", fit_spec("jobs.csv", f"fit: logit, formula: d ~ {FIVE} + factor(region)")),
    "poisson": ("Poisson with firms and years absorbed", fit_spec("jobs.csv", f"fit: poisson, formula: count ~ {FIVE}, absorb: [firm, year]")),
    "groups": ("A lag and a mean by worker, then a fit", spec(
        "jobs: {load: jobs.csv}", "data: {clean: jobs, by: worker, time: year, derive: {before: lag(y), usual: mean(x2)}}",
        "fit: {fit: ols, data: data, formula: y ~ x1 + before + usual}", "paper: {report: [fit]}")),
}


def couples_spec(model, rows, file):
    """Saves couples who play the given model."""
    parameters = "a.intercept: 0.5, a.x1: 0.3, a.x2: -0.2, a.x3: 0.6, a.x4: -0.4, " \
        "b.intercept: 0.2, b.x1: -0.3, b.x2: 0.2, b.x5: 0.5, b.x6: 0.7, rho: 0.3"
    if model == "nash":
        parameters += ", a.b: -0.5, b.a: -0.8"
    draws = ", ".join(f"x{j}: normal()" for j in range(1, 7))
    return spec(
        f"people: {{generate: {rows}, derive: {{{draws}}}}}",
        f"played: {{simulate: {model}, data: people, {EQUATIONS}, parameters: {{{parameters}}}}}",
        f"file: {{save: played, to: {file}}}",
    )


# For each name in peers/panel.R: the work, refit's stage, and the column of the result that is checked.
PANEL = {
    "lag": ("lag", "clean: long, by: id, time: t, derive: {v: lag(x)}", "v"),
    "mean": ("group mean in each row", "clean: long, by: id, derive: {v: mean(x)}", "v"),
    "aggregate": ("group mean, a row a group", "aggregate: long, by: id, compute: {v: mean(x)}", "v"),
    "widen": ("widen", "widen: long, by: id, key: t, columns: x", "x_9"),
    "lengthen": ("lengthen", 'lengthen: wide, key: t, stack: {v: "x_*"}', "v"),
}


def panel_spec(rows, stage, column):
    """Groups of ten rows, long and wide, with the values that peers/panel.R makes."""
    def value(row):
        return f"({row}) * 7919 % 10007 / 100"
    spread = ", ".join(f"x_{t}: {value(f'10 * id + {t + 1}')}" for t in range(10))
    return spec(
        f"long: {{generate: {rows}, derive: {{id: floor((row() - 1) / 10), t: (row() - 1) % 10, x: {value('row()')}}}}}",
        f"wide: {{generate: {rows // 10}, derive: {{id: row() - 1, {spread}}}}}",
        f"work: {{{stage}}}",
        f"check: {{describe: work, columns: {column}}}",
    )


def gretl_script(model, file, repeats):
    return f"""set verbose off
open {file} --quiet
list X = x*
loop {repeats}
    set stopwatch
    {GRETL_FITS[model]} --quiet
    printf "seconds %g\\n", $stopwatch
endloop
printf "estimate %.15g\\n", $coeff[2]
"""


def chain_spec(file, length):
    steps = [f"s{i}: {{clean: s{i - 1}, derive: {{v: x1 + {i}}}}}" for i in range(1, length)]
    return spec(f"s0: {{load: {file}, columns: [x1]}}", *steps)


def chain_snakefile(file, length):
    names = [file] + [f"s{i}.txt" for i in range(length)]
    rules = [f'rule s{i}:\n    input: "{names[i]}"\n    output: "{names[i + 1]}"\n    shell: "head -1 {{input}} > {{output}}"\n'
             for i in reversed(range(length))]
    return "\n".join(rules)
