# fit.R MODEL CSV REPEATS PEER: the times of R's usual function or of fixest's, and the coefficient on x1.
args <- commandArgs(TRUE)
cores <- parallel::detectCores()
data <- data.table::fread(args[2], nThread = cores)
others <- paste0("x", 2:10, collapse = " + ")
binary <- as.formula(paste("d ~ x1 +", others))
if (args[4] == "fixest") {
  fixest::setFixest_nthreads(cores)
  iv <- function() fixest::feols(as.formula(paste("y ~", others, "| x1 ~ z1 + z2")), data)
  choice <- function() fixest::feglm(binary, data, binomial(args[1]))
} else {
  if (args[1] == "2sls") invisible(loadNamespace("AER"))
  iv <- function() AER::ivreg(as.formula(paste("y ~ x1 +", others, "| z1 + z2 +", others)), data = data)
  choice <- function() glm(binary, binomial(args[1]), data)
}
for (i in seq_len(as.integer(args[3]))) {
  took <- system.time(fit <- if (args[1] == "2sls") iv() else choice())
  cat("seconds", took[["elapsed"]], "\n")
}
cat("estimate", format(coef(fit)[[grep("x1$", names(coef(fit)))]], digits = 15), "\n")
