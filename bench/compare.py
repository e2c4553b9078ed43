"""Runs refit beside its peers, checks that their estimates agree, and prints ratios of medians."""
import argparse
import collections
import functools
import json
import os
import pathlib
import shutil
import statistics
import subprocess
import sys
import time

import studies

PEERS = pathlib.Path(__file__).resolve().parent / "peers"
# The peers keep freed memory, and choose their own BLAS threads.
PEER_ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("OPENBLAS_")}
PEER_ENVIRONMENT.update(MALLOC_MMAP_MAX_="0", MALLOC_TRIM_THRESHOLD_=str(1 << 40))
ROWS = 1_000_000

Run = collections.namedtuple("Run", "seconds megabytes output")


def run(command, environment=None):
    # GNU time reports the program's own peak; a child of this process would inherit this one's.
    started = time.perf_counter()
    done = subprocess.run(["/usr/bin/time", "-o", "peak", "-f", "%M", *map(str, command)],
                          env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    seconds = time.perf_counter() - started
    if done.returncode != 0:
        sys.exit(f"{command} failed:\n{done.stdout}")
    return Run(seconds, int(pathlib.Path("peak").read_text()) * 1024 / 1e6, done.stdout)


def median(runs):
    return Run(statistics.median(r.seconds for r in runs), statistics.median(r.megabytes for r in runs), runs[-1].output)


def printed(result, label):
    return [float(line.split()[1]) for line in result.output.splitlines() if line.startswith(label + " ")]


def write(name, content):
    pathlib.Path(name).write_text(content)
    return name


def cold(spec, *flags):
    """The median whole run, from an empty cache."""
    runs = []
    for _ in range(options.repeats):
        for folder in (".refit", "out"):
            shutil.rmtree(folder, ignore_errors=True)
        runs.append(run(["./refit", "run", write("study.yaml", spec), "--quiet", *flags]))
    return median(runs)


def warm(command, environment=None):
    """The median of the fits that a command repeats, without the first."""
    return statistics.median(printed(run(command, environment), "seconds")[1:])


def refit_alone(spec, stage="fit"):
    return warm(["./timefit", write("study.yaml", spec), stage, options.repeats + 1])


def save(spec, file):
    run(["./refit", "run", write("save.yaml", spec), "--out", "."])
    os.rename(file, "kept-" + file)  # a later run would remove it as outdated
    return "kept-" + file


def peer_command(peer, model, file, repeats):
    if peer == "gretl":
        return ["gretlcli", "-b", write("fit.inp", studies.gretl_script(model, os.path.abspath(file), repeats))]
    if peer == "statsmodels":
        return [sys.executable, PEERS / "fit.py", model, file, repeats]
    return ["Rscript", PEERS / "fit.R", model, file, repeats, peer]


@functools.cache
def has_fixest():
    return "TRUE" in run(["Rscript", "-e", 'cat(requireNamespace("fixest", quietly = TRUE))']).output


def check_agreement(peer, result, coefficient, standard_errors=0.01):
    ours = json.loads(pathlib.Path("out/study/results.json").read_text())["stages"]["fit"]["coef"][coefficient]
    theirs, = printed(result, "estimate")
    if abs(theirs - ours["estimate"]) > standard_errors * ours["se"]:
        sys.exit(f"{peer} estimates {coefficient} at {theirs}, and refit at {ours['estimate']}")


def row(work, ours, peers=None, note=""):
    if peers:
        fastest = min(peers, key=peers.get)
        note = f"{peers[fastest] / ours:.1f} times as fast as {fastest}" + (note and "; " + note)
    listed = ", ".join(f"{peer} {seconds:.3g} s" for peer, seconds in (peers or {}).items())
    print(f"| {work} | {ours:.3g} s | {listed} | {note} |", flush=True)


def fits():
    parquet = save(studies.spec("data: {load: people.csv}", "file: {save: data, to: people.parquet}"), "people.parquet")
    for model, fit in studies.FITS.items():
        spec = studies.fit_spec("people.csv", fit)
        ours, alone, whole = cold(spec), {}, {}
        for peer in ["statsmodels", "R", "gretl"] + ["fixest"] * has_fixest():
            result = median([run(peer_command(peer, model, "people.csv", 1), PEER_ENVIRONMENT) for _ in range(options.repeats)])
            check_agreement(peer, result, "x1")
            whole[peer] = result.seconds
            alone[peer] = warm(peer_command(peer, model, "people.csv", options.repeats + 1), PEER_ENVIRONMENT)
        row(f"{model}, the fit alone", refit_alone(spec), alone)
        row(f"{model}, cold from CSV", ours.seconds, whole)
        from_parquet, data = cold(studies.fit_spec(parquet, fit)), ROWS * studies.COLUMNS * 8 / 1e6
        row(f"{model}, cold from Parquet", from_parquet.seconds,
            note=f"peak memory {from_parquet.megabytes / data:.1f} times the data's size; {ours.megabytes / data:.1f} times from CSV")


def work():
    """Whole studies beside R with data.table and fixest."""
    studies.write_jobs("jobs.csv")
    studies.write_survey("survey.dta")
    studies.write_registers("persons.csv", "incomes.csv", ROWS)
    os.sync()  # or the system would be writing them during the runs
    for name, (title, spec) in studies.WORK.items():
        ours = cold(spec)
        if not has_fixest():
            row(title, ours.seconds, note=f"{ours.megabytes:.0f} MB; fixest is not installed")
            continue
        theirs = [run(["Rscript", PEERS / "work.R", name]) for _ in range(options.repeats)]
        check_agreement("fixest", theirs[0], "x1")
        seconds = statistics.median(printed(each, "seconds")[0] for each in theirs)
        row(title, ours.seconds, {"R": seconds}, f"{ours.megabytes:.0f} MB against {median(theirs).megabytes:.0f}")


def games():
    file = save(studies.couples_spec("biprobit", 100_000, "pairs.csv"), "pairs.csv")
    spec = studies.fit_spec(file, f"fit: biprobit, {studies.EQUATIONS}")
    cold(spec)
    result = run(peer_command("gretl", "biprobit", file, options.repeats + 1), PEER_ENVIRONMENT)
    check_agreement("gretl", result, "a.x1")
    row("biprobit, 100,000 rows", refit_alone(spec), {"gretl": statistics.median(printed(result, "seconds")[1:])})
    for work, rows, more in (("nash, 1M rows, cold", ROWS, ""), ("nash, 5,000 rows, 999 replications, cold", 5000, ", vcov: {bootstrap: 999}")):
        file = save(studies.couples_spec("nash", rows, "couples.parquet"), "couples.parquet")
        row(work, cold(studies.fit_spec(file, f"fit: nash, {studies.EQUATIONS}{more}")).seconds)


def scale():
    studies.repeat_rows(pathlib.Path("people.csv"), pathlib.Path("large.csv"), 10)
    spec = studies.fit_spec("people.csv", studies.FITS["probit"])
    both, single = cold(spec, "--jobs", 2), cold(spec, "--jobs", 1)
    row("probit from CSV, one core", single.seconds, note=f"two cores are {single.seconds / both.seconds:.2f} times as fast as one")
    large, large_single = (cold(studies.fit_spec("large.csv", studies.FITS["probit"]), "--jobs", jobs) for jobs in (2, 1))
    row("probit from CSV, 10M rows, one core", large_single.seconds, note=f"two cores are {large_single.seconds / large.seconds:.2f} times as fast as one")
    row("probit from CSV, 10M rows", large.seconds,
        note=f"{large.seconds / both.seconds:.1f} times the time and {large.megabytes / both.megabytes:.1f} times the memory of 1M rows")

    write("Snakefile", studies.chain_snakefile("large.csv", 20))
    idle = []
    for command in (["snakemake", "--cores", 2, "--quiet"], ["./refit", "run", write("chain.yaml", studies.chain_spec("large.csv", 20))]):
        run(command)
        idle.append(median([run(command) for _ in range(options.repeats)]).seconds)
    row(f"nothing to do, 20 stages over {os.path.getsize('large.csv') / 1e9:.1f} GB", idle[1], {"Snakemake": idle[0]})


def memory():
    studies.write_extract("block.csv")
    for rows in options.extract_rows:
        studies.repeat_rows(pathlib.Path("block.csv"), pathlib.Path("extract.csv"), rows // 100_000)
        ours = cold(studies.spec(*studies.EXTRACT))
        row(f"a filter and a fit on 4 of 100 columns, {rows:,} rows", ours.seconds,
            note=f"{ours.megabytes:.0f} MB, from a file of {os.path.getsize('extract.csv') / 1e9:.1f} GB")


def panel():
    first = {}
    for rows in options.panel_rows:
        peer = run(["Rscript", PEERS / "panel.R", rows, options.repeats + 1], PEER_ENVIRONMENT)
        for name, (work, stage, column) in studies.PANEL.items():
            shutil.rmtree(".refit", ignore_errors=True)
            ours = refit_alone(studies.panel_spec(rows, stage, column), "work")
            run(["./refit", "run", "study.yaml", "--quiet"])
            results = json.loads(pathlib.Path("out/study/results.json").read_text())
            our_sd, (their_sd,) = results["stages"]["check"]["columns"][column]["sd"], printed(peer, name + "_sd")
            if abs(our_sd - their_sd) > 1e-9 * their_sd:
                sys.exit(f"after {work}, data.table's deviation is {their_sd}, and refit's {our_sd}")
            first_rows, first_seconds = first.setdefault(name, (rows, ours))
            growth = f"{ours / first_seconds:.1f} times the time of {first_rows:,} rows" if rows != first_rows else ""
            row(f"{work}, {rows:,} rows", ours, {"data.table": statistics.median(printed(peer, name)[1:])}, growth)
            if name == "lengthen":
                row(f"lengthen beside melt alone, {rows:,} rows", ours, {"data.table": statistics.median(printed(peer, "melt")[1:])})


def models():
    """R's fits take minutes, so each is timed once."""
    studies.write_choices("choices.csv", ROWS, 5)
    for model, (keys, peer, coefficient) in studies.MODELS.items():
        spec = studies.fit_spec("choices.csv", f"fit: {model}, {keys}")
        ours = refit_alone(spec)
        run(["./refit", "run", "study.yaml", "--quiet"])
        result = run(["Rscript", PEERS / "models.R", model, "choices.csv"], PEER_ENVIRONMENT)
        row(f"{model}, the fit alone", ours, {peer: printed(result, "seconds")[0]})
        # polr and multinom stop their search early, at a relative change of 1e-8 in the log-likelihood.
        check_agreement(peer, result, coefficient, 0.01 if model == "quantile" else 0.2)
    studies.write_choices("choices.csv", 50_000, 40)
    many = studies.fit_spec("choices.csv", f"fit: multinomial_logit, formula: k ~ {studies.TERMS}")
    row("multinomial_logit, 40 categories, 50,000 rows, cold", cold(many).seconds)


PARTS = {"work": work, "fits": fits, "games": games, "scale": scale, "memory": memory, "panel": panel, "models": models}
parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("folder", help="an empty folder, but for the programs refit and timefit")
parser.add_argument("--repeats", type=int, default=3, help="how many runs each median is of")
parser.add_argument("--only", choices=PARTS, action="append", help="run this part alone")
parser.add_argument("--panel-rows", type=int, nargs="+", default=[ROWS, 10 * ROWS], help="the panel's sizes, in multiples of 10")
parser.add_argument("--extract-rows", type=int, nargs="+", default=[3 * ROWS], help="the wide file's sizes, in multiples of 100,000")
options = parser.parse_args()
os.chdir(options.folder)
if {"work", "fits", "scale"} & set(options.only or PARTS):
    studies.write_people("people.csv", ROWS)
print("| Work | refit | Peers | Comparison |\n| --- | ---: | --- | --- |")
for part in options.only or PARTS:
    PARTS[part]()
