"""fit.py MODEL CSV REPEATS: statsmodels' times, and its coefficient on x1."""
import sys
import time

import pandas
from statsmodels.discrete.discrete_model import Logit, Probit
from statsmodels.sandbox.regression.gmm import IV2SLS

model, path, repeats = sys.argv[1:]
data = pandas.read_csv(path).assign(one=1.0)
others = ["one"] + [f"x{j}" for j in range(2, 11)]
regressors = data[["x1"] + others].to_numpy()
instruments = data[["z1", "z2"] + others].to_numpy() if model == "2sls" else None
for _ in range(int(repeats)):
    started = time.perf_counter()
    if model == "2sls":
        fit = IV2SLS(data.y.to_numpy(), regressors, instruments).fit()
    else:
        fit = {"logit": Logit, "probit": Probit}[model](data.d.to_numpy(), regressors).fit(disp=0)
    errors = fit.bse
    print("seconds", time.perf_counter() - started)
print("estimate", fit.params[0])
