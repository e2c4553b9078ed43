# fit.R MODEL CSV REPEATS: R's times, and its coefficient on x1.
args <- commandArgs(TRUE)
data <- data.table::fread(args[2], nThread = parallel::detectCores())
others <- paste0("x", 2:10, collapse = " + ")
if (args[1] == "2sls") invisible(loadNamespace("AER"))
for (i in seq_len(as.integer(args[3]))) {
  took <- system.time({
    fit <- if (args[1] == "2sls") {
      AER::ivreg(as.formula(paste("y ~ x1 +", others, "| z1 + z2 +", others)), data = data)
    } else {
      glm(as.formula(paste("d ~ x1 +", others)), binomial(args[1]), data)
    }
  })
  cat("seconds", took[["elapsed"]], "\n")
}
cat("estimate", format(coef(fit)[["x1"]], digits = 15), "\n")
